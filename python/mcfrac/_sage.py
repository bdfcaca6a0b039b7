"""What Sage's objects mean. They are known by their methods, and Sage is used only where the user has loaded it."""

import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ._errors import DefinitionError


def _is_rational(number: Any) -> bool:
    return type(number).__module__ in ("sage.rings.rational", "sage.rings.integer")


class Exact(Fraction):
    """A `Fraction` that takes Sage's rationals, whose numerators are methods, for the numbers that they are."""

    __slots__ = ()
    __hash__ = Fraction.__hash__

    def __repr__(self) -> str:
        return repr(Fraction(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return value, (Fraction(self),)


def _method(name: str) -> Callable[..., Any]:
    def method(self: Exact, *others: Any) -> Any:
        plain = (Fraction(int(own.numerator()), int(own.denominator())) if _is_rational(own) else own for own in others)
        result = getattr(Fraction, name)(self, *plain)
        return Exact(result) if isinstance(result, Fraction) else result

    return method


BINARY = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
for _name in (*BINARY, *(f"r{name}" for name in BINARY), "neg", "pos", "abs", "eq", "lt", "le", "gt", "ge"):
    setattr(Exact, f"__{_name}__", _method(f"__{_name}__"))


def value(number: Fraction) -> Fraction:
    """The number, which equals Sage's if Sage is there."""
    return Exact(number) if "sage.rings.rational" in sys.modules else number


def rays(cone: Any) -> list[Any] | None:
    """The rays of a `Cone`, or of a `Polyhedron` that is one; None for anything else."""
    if not hasattr(cone, "rays"):
        return None
    if len(cone.lines()) or (hasattr(cone, "vertices") and any(map(any, cone.vertices()))):
        raise DefinitionError(f"a cone has its apex at 0 and holds no line, unlike {cone!r:.80}")
    return [list(ray) for ray in cone.rays()]


def _field_of(number: Any) -> Any:
    parent: Any = number.parent() if hasattr(number, "parent") else None
    parent = parent.number_field() if hasattr(parent, "number_field") and hasattr(number, "minpoly") else parent
    return parent if _is_field(parent) else None


def _is_field(given: Any) -> bool:
    return hasattr(given, "defining_polynomial") and hasattr(given, "gen_embedding")


def _polynomial(coefficients: Any, letter: str) -> str:
    return " + ".join(f"({entry})*{letter}^{power}" for power, entry in enumerate(coefficients))


def _root_number(field: Any) -> int:
    """Which real root the generator is, from the largest. Without an embedding it is taken to be that one."""
    if field.coerce_embedding() is None:
        return 1
    numbers: Any = sys.modules["sage.rings.real_mpfr"].RealField(1_000)
    image = field.gen_embedding()
    if complex(image).imag != 0:
        raise DefinitionError(f"the generator of {field!r:.80} is embedded as {complex(image)}, which is not real")
    roots = sorted(field.defining_polynomial().roots(numbers, multiplicities=False), reverse=True)
    return 1 + min(enumerate(abs(root - numbers(image)) for root in roots), key=operator.itemgetter(1))[0]


def in_field(point: Any, given: Any) -> tuple[str, str] | None:
    """The point and the field as texts, if either is in a number field of Sage."""
    members = [] if isinstance(point, str) else point
    fields = [own for own in map(_field_of, members) if own is not None] + [given] * _is_field(given)
    if not fields:
        return None
    field = fields[0]
    if any(own is not field for own in fields) or not field.is_absolute():
        raise DefinitionError("the coordinates have to lie in one absolute number field, with one embedding")
    if given is not None and given is not field and not _has_root(given, field):
        raise DefinitionError(f"the point lies in {field!r:.80}, and not in the field of {given!r:.60}")
    letter = field.variable_name() if isinstance(point, str) and len(field.variable_name()) == 1 else "t"
    start = point if isinstance(point, str) else ",".join(_polynomial(field(own).list(), letter) for own in members)
    return start, f"{_polynomial(field.defining_polynomial().list(), letter)}, {_root_number(field)}"


def _has_root(polynomial: Any, field: Any) -> bool:
    """Whether a polynomial, or its text, is that of the field's generator."""
    text = str(polynomial)
    letters = sorted(set(filter(str.isalpha, text))) if isinstance(polynomial, str) else [polynomial.variables()[0]]
    try:
        own = field.base_ring()[str(letters[0])](text) if len(letters) == 1 else None
    except (TypeError, ValueError, SyntaxError):
        return False
    return own is not None and own.degree() == field.degree() and bool(own(field.gen()) == 0)
