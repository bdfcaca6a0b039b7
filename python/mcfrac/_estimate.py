"""A number with its error."""

import importlib
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# What one operation on doubles adds to the relative error.
ROUNDING = 2.0**-52
Pair = tuple[Any, Any]


def _numpy() -> Any:
    return importlib.import_module("numpy")


def _sum(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], a[1] + b[1]


def _difference(a: Pair, b: Pair) -> Pair:
    return a[0] - b[0], a[1] + b[1]


def _product(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0], abs(a[0]) * b[1] + abs(b[0]) * a[1] + a[1] * b[1]


def _quotient(a: Pair, b: Pair) -> Pair:
    value, room = a[0] / b[0], abs(b[0]) - b[1]
    spread = a[1] + abs(value) * b[1]
    if isinstance(room, float):
        return value, spread / room if room > 0 else spread + math.inf
    with _numpy().errstate(divide="ignore", invalid="ignore"):
        return value, _numpy().where(room > 0, spread / room, math.inf)


def _power(a: Pair, b: Pair) -> Pair:
    """A power is monotone in each argument on each side of 0, so it is furthest off at a corner."""
    value = a[0] ** b[0]
    gaps = [abs((a[0] + i * a[1]) ** (b[0] + j * b[1]) - value) for i in (-1, 1) for j in (-1, 1)]
    return value, max(gaps) if isinstance(value, float | complex) else _numpy().max(gaps, axis=0)


def _pair(number: Any) -> Pair:
    value, error = (number.value, number.error) if isinstance(number, Estimate) else (number, 0.0)
    if isinstance(value, list) or (hasattr(value, "__array__") and getattr(value, "ndim", 0) > 0):
        return _numpy().asarray(value, dtype=float), _numpy().asarray(error, dtype=float)
    # A string is no number, though it may spell one.
    if not hasattr(value, "__float__"):
        raise TypeError
    return float(value), float(error)


def _arithmetic(operation: Callable[[Pair, Pair], Pair], reflected: bool = False) -> Callable[[Any, Any], Any]:
    def method(self: "Estimate", other: Any) -> Any:
        try:
            pairs = _pair(self), _pair(other)
        except TypeError:
            return NotImplemented
        value, error = operation(pairs[1], pairs[0]) if reflected else operation(*pairs)
        within = self.within_tolerance and getattr(other, "within_tolerance", True)
        return Estimate(value, error + ROUNDING * abs(value), within)

    return method


def _comparison(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: operation(_pair(self)[0], _pair(other)[0] if isinstance(other, Estimate) else other)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A numerical value with its error; for an array of points, two arrays.

    It formats and compares as its value does. Arithmetic gives an `Estimate`, whose error is the worst case.

    >>> found = mcfrac.algorithm("gauss").density(numerical=True)(1, 1)
    >>> f"{found:.6f}", round(2 * found, 6), (2 * found).error < 1e-9
    ('0.721348', 1.442695, True)
    """

    value: Any
    error: Any
    within_tolerance: bool = True
    """False if the error stayed above the tolerance that was asked for; for an array, if that of any member did."""

    __array_priority__ = 1.0
    __add__, __radd__ = _arithmetic(_sum), _arithmetic(_sum, reflected=True)
    __sub__, __rsub__ = _arithmetic(_difference), _arithmetic(_difference, reflected=True)
    __mul__, __rmul__ = _arithmetic(_product), _arithmetic(_product, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(_quotient), _arithmetic(_quotient, reflected=True)
    __pow__, __rpow__ = _arithmetic(_power), _arithmetic(_power, reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Estimate):
            return (self.value, self.error, self.within_tolerance) == (other.value, other.error, other.within_tolerance)
        return self.value == other

    def __hash__(self) -> int:
        return hash(self.value)

    def __neg__(self) -> "Estimate":
        return Estimate(-_pair(self)[0], _pair(self)[1], self.within_tolerance)

    def __pos__(self) -> "Estimate":
        return self

    def __abs__(self) -> "Estimate":
        return Estimate(abs(_pair(self)[0]), _pair(self)[1], self.within_tolerance)

    def __float__(self) -> float:
        return float(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __round__(self, digits: int | None = None) -> Any:
        return round(self.value, digits)

    def __format__(self, specification: str) -> str:
        return format(self.value, specification) if specification else repr(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return _numpy().array(self.value, dtype=dtype) if copy else _numpy().asarray(self.value, dtype=dtype)

    def __repr__(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value!r} ± {self.error:.1e} (estimate)"
        if isinstance(self.value, list):
            return f"{self.value!r} ± {self.error!r} (estimates)"
        # NumPy's usual eight digits may be rounded by more than the error.
        value = _numpy().array2string(_numpy().asarray(self.value), separator=", ", floatmode="unique")
        error = _numpy().array2string(_pair(self)[1], separator=", ", formatter={"float": "{:.1e}".format})
        return f"{value} ± {error} (estimates)"


class Estimates(Estimate):
    """The values at many points. Each member is an `Estimate`, and is within the tolerance or not by itself."""

    _tolerance: float = math.inf

    def __getitem__(self, index: Any) -> Estimate:
        return judged(self.value[index], self.error[index], self._tolerance)


def judged(value: Any, error: Any, tolerance: float) -> Estimate:
    """An estimate of one number or of many, with whether its relative error is at most `tolerance`."""
    if isinstance(value, float):
        return Estimate(float(value), float(error), bool(error <= tolerance * abs(value)))
    if isinstance(value, list):
        within = all(own <= tolerance * abs(size) for size, own in zip(value, error, strict=True))
    else:
        within = bool((error <= tolerance * abs(value)).all())
    many = Estimates(value, error, within)
    object.__setattr__(many, "_tolerance", tolerance)
    return many
