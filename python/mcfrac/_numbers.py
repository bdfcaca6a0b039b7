"""Numbers of Python, NumPy, SymPy and Sage, to exact fractions and back."""

import operator
import re
from collections.abc import Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

from . import _sage
from ._errors import DefinitionError

# Python refuses to convert more than 4,300 digits at once.
CHUNK = 4_000
LARGEST = 10**1000
TOO_LONG = "a number has more than 1000 digits, which is the limit"


def _value(number: Any) -> Fraction:
    """Nothing is rounded, since an exact answer would then be about another point."""
    if hasattr(number, "__index__") and hasattr(number, "denominator") and number.denominator == 1:
        return Fraction(operator.index(number))
    if hasattr(number, "denominator"):
        above, below = (part() if callable(part) else part for part in (number.numerator, number.denominator))
        return Fraction(operator.index(above), operator.index(below))
    if isinstance(number, str | Decimal):
        if re.search(r"[eE][+-]?[0-9_]{5}", str(number)):
            raise DefinitionError(TOO_LONG)
        return Fraction(number)
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*map(operator.index, number.as_integer_ratio()))
    if hasattr(number, "_mpf_") and getattr(number, "is_Float", True):
        # The floats of SymPy and mpmath, where infinity and NaN have no mantissa.
        negative, mantissa, exponent, _ = number._mpf_
        if abs(exponent) > 10**4:
            raise DefinitionError(TOO_LONG)
        if mantissa or not exponent:
            return Fraction(int(-mantissa if negative else mantissa)) * Fraction(2) ** int(exponent)
    raise TypeError


def exact(number: Any) -> Fraction:
    """The value of a number. A float stands for the binary fraction that it is."""
    try:
        value = _value(number.item() if getattr(number, "shape", None) == () else number)
    except DefinitionError:
        raise
    except (TypeError, ValueError, ArithmeticError, AttributeError):
        given = f"the {type(number).__name__} {number!r:.60}"
        raise DefinitionError(f"expected an integer, a fraction or a finite float, not {given}") from None
    if max(abs(value.numerator), value.denominator) >= LARGEST:
        raise DefinitionError(TOO_LONG)
    return value


def whole(number: Any, what: str, least: int = 0, most: int = 2**63) -> int:
    """A count, which may be written as 1e8."""
    value = number if type(number) is int and abs(number) < LARGEST else exact(number)
    if value.denominator != 1 or not least <= value <= most:
        raise DefinitionError(f"{what} is a whole number from {least} to {most}, not {number!r:.60}")
    return value.numerator


def optional(number: Any, what: str, least: int = 0, most: int = 2**63) -> int | None:
    return None if number is None else whole(number, what, least, most)


def listed(items: Any, what: str) -> list[Any]:
    """The members of anything that can be iterated, but a string."""
    try:
        if not isinstance(items, str | bytes):
            return list(items)
    except TypeError:
        pass
    raise DefinitionError(f"expected {what}, not {items!r:.60}")


def in_order(items: Any, what: str) -> list[Any]:
    """As `listed`, where the order matters: a set has none, and a dict would give its keys."""
    if isinstance(items, Set | Mapping):
        raise DefinitionError(f"expected {what} as a list or a tuple, not {items!r:.60}")
    return listed(items, what)


def integer(digits: int | str) -> int:
    """An integer of JSON, which is a string if it is large."""
    if isinstance(digits, int) or len(digits) <= CHUNK:
        return int(digits)
    low = int(digits[-CHUNK:]) * (-1 if digits.startswith("-") else 1)
    return integer(digits[:-CHUNK] if digits[:-CHUNK] != "-" else "0") * int(10**CHUNK) + low


def fraction(text: int | str) -> Fraction:
    above, _, below = str(text).partition("/")
    return _sage.value(Fraction(integer(above), integer(below or 1)))


def vectors(rows: Any) -> list[tuple[int, ...]]:
    return [tuple(integer(entry) for entry in row) for row in rows]
