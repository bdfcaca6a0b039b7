"""A density, its values and its integrals."""

import json
import math
import warnings
from fractions import Fraction
from typing import Any, Protocol

from . import _arrays, _expressions, _inputs, _native, _numbers, _points
from ._errors import DefinitionError, UndecidedError
from ._estimate import Estimate, judged
from ._results import Result, paragraphs


class Source(Protocol):
    """What a density needs of its algorithm."""

    _native: _native.Algorithm

    @property
    def name(self) -> str: ...
    @property
    def dim(self) -> int: ...
    @property
    def variables(self) -> list[str] | None: ...


def _integral(fields: Any, tolerance: float, least: float = 0.0) -> Estimate | None:
    """Below `least`, the error is measured against that."""
    if fields is None or fields["estimate"] is None:
        return None
    value, error = fields["estimate"], fields["error"]
    return Estimate(value, error, error <= tolerance * max(abs(value), least))


def _with_error(values: Any, relative: float | None, tolerance: float) -> Any:
    if relative is None:
        return values
    if relative > tolerance:
        warnings.warn(f"the relative error stayed above {tolerance:g}", RuntimeWarning, stacklevel=3)
    return judged(values, relative * values, tolerance)


class Statistics(Result):
    """Integrals of the density, which are None under an infinite mass.

    >>> round(mcfrac.algorithm("gauss").statistics().entropy.value, 9)
    2.373138221
    """

    _ANSWERED = "estimate"

    def __init__(self, answer: _native.Answer, tolerance: float = math.inf) -> None:
        super().__init__(answer)
        self.finite_mass: bool | None = self._get("finite_mass")
        self.mass: Estimate | None = _integral(self._get("mass"), tolerance)
        self.entropy: Estimate | None = _integral(self._get("entropy"), tolerance)
        self.first_exponent: Estimate | None = _integral(self._get("first_exponent"), tolerance)
        self.frequencies: list[Estimate | None] = [_integral(own, tolerance) for own in self._get("branches") or []]
        """That of each branch of a rule, or of each edge that ends a step."""
        self.means: list[Estimate | None] = [_integral(own, tolerance, 1.0) for own in self._get("means") or []]
        """In the order in which they were asked for; None for one that diverges or is unknown, as `reason` says."""


class Density(Result):
    """An invariant density: `proved`, an `estimate`, `none` of the kind that was looked for, or `unknown`.

    >>> h = mcfrac.algorithm("brun", dim=2).density()
    >>> h.status, h.kind, h.finite_mass
    ('proved', 'rational', True)
    """

    _PARTS = (*Result._PARTS, "latex", "mathjax", "mathml", "parts", "witness")

    def __init__(
        self, answer: _native.Answer, algorithm: Source, how: tuple[bool, float, int, str], timeout: float | None
    ) -> None:
        super().__init__(answer)
        self._algorithm, self._how, self._timeout = algorithm, how, timeout

    @property
    def status(self) -> str:
        """`proved`, `estimate`, `none` or `unknown`."""
        return {0: "estimate" if self._how[0] else "proved", 1: "none"}.get(self._code, "unknown")

    @property
    def kind(self) -> str | None:
        """`rational`, `series` or `language`, for a proved density."""
        kind: str | None = self._get("kind")
        return kind

    @property
    def method(self) -> str | None:
        """The method that answered."""
        method: str | None = self._get("method")
        return method

    @property
    def finite_mass(self) -> bool | None:
        """Whether the mass of a proved density is finite, where that is known."""
        finite: bool | None = self._get("finite_mass")
        return finite

    @property
    def scale(self) -> str | None:
        """How a numerical density is scaled, in words."""
        scale: str | None = self._get("scale")
        return scale

    @property
    def latex(self) -> str | None:
        """A LaTeX document with the whole formula."""
        return self._text("latex")

    def witness(self) -> dict[str, Any]:
        """The matrices Ω with the dual labels, or the rays of the domain.

        >>> mcfrac.algorithm("farey").density().witness()["dual"][0]["full_rank"]
        True
        """
        fields = json.loads(self._bytes("witness") or b"{}")
        return {name: fields.get(name, []) for name in ("dual", "domain")}

    def __call__(self, *point: Any, vertex: Any = None, normalise: bool = False) -> Any:
        """The value at a point: a `Fraction` where it is exact, and else an `Estimate`.

        An array with a point in each row, or an array for each coordinate, gives a NumPy array of floats, or an
        `Estimate` of two; a list of points gives a list. The points share the work. In an array a pole is `inf`.
        Of more than 1,000 points of floats, a formula's values are right to about eleven digits.

        >>> h = mcfrac.algorithm("gauss").density()
        >>> h(7, 3), h([(2, 1), (3, 1)])
        (Fraction(1, 70), [Fraction(1, 6), Fraction(1, 12)])
        """
        one_variable, (numerical, tolerance, _, _) = len(self._algorithm.variables or ()) == 1, self._how
        how = (None if vertex is None else _inputs.vertex_name(vertex), bool(normalise), *self._how)
        floats = _arrays.read(point, one_variable)
        evaluator = floats and self._algorithm._native.evaluator(how, self._timeout)
        if floats and evaluator and evaluator.width == len(floats.columns):
            return _with_error(floats.values(evaluator), evaluator.relative_error, tolerance)
        points = _points.read(point, one_variable)
        values = self._values(points, how)
        if points.single:
            return values[0]
        if points.array_shape is None and not numerical:
            return values
        if not numerical and not any(isinstance(own, Estimate) and own.value < math.inf for own in values):
            return points.floats(values)
        errors = [own.error if isinstance(own, Estimate) else 0.0 for own in values]
        return judged(points.floats(values), points.floats(errors), tolerance)

    def _values(self, points: _points.Points, how: Any) -> list[Fraction | Estimate]:
        found = Result(self._algorithm._native.values(points.texts, how, points.array_shape is not None, self._timeout))
        if found._get("values") is None:
            raise UndecidedError(found.reason)
        if found._code != 0:
            warnings.warn(found.warnings[-1], RuntimeWarning, stacklevel=3)

        def value(own: Any) -> Fraction | Estimate:
            if "exact" in own:
                return _numbers.fraction(own["exact"])
            if own["estimate"] is None:
                return Estimate(math.inf, 0.0)
            return judged(own["estimate"], own["error"], self._how[1])

        return list(map(value, found._get("values")))

    def _expression(self, algebra: _expressions.Algebra, vertex: Any) -> Any:
        parts = self._bytes("parts")
        if parts is None:
            why = (
                "it is a sum over the words of an automaton, which print(h) states"
                if self.status == "proved"
                else self.reason
            )
            raise UndecidedError(f"there is no expression: {why or 'the density is an estimate'}")
        wanted = None if vertex is None else _inputs.vertex_name(vertex)
        places: dict[str | None, list[Any]] = {}
        for name, summands, walls in json.loads(parts):
            if wanted in (None, name):
                places.setdefault(name, []).append(algebra.part(summands, walls))
        if wanted is not None and not places:
            raise DefinitionError(f"there is no formula at the vertex {wanted!r}")
        sums = {name: algebra.add(own) for name, own in places.items()}
        return next(iter(sums.values())) if len(sums) == 1 else sums

    def sympy(self, vertex: Any = None) -> Any:
        """The formula in a map's variables or x0, x1, ...; for several vertices, a dict unless one is named.

        A sorted rule's formula is for x0 > x1 > ...; one that holds only on a smaller cone is a `Piecewise`.

        >>> mcfrac.algorithm("gauss").density().sympy()
        1/(x0*(x0 + x1))
        """
        return self._expression(_expressions.for_sympy(), vertex)

    def sage(self, vertex: Any = None) -> Any:
        """The same in Sage's symbolic ring, with `unit_step` for the walls of a smaller cone. Sage has to be loaded.

        >>> mcfrac.algorithm("gauss").density().sage()  # doctest: +SKIP
        1/((x0 + x1)*x0)
        """
        return self._expression(_expressions.for_sage(), vertex)

    def __repr__(self) -> str:
        if self.status != "estimate":
            return super().__repr__()
        title = f"{self._algorithm.name}, d = {self._algorithm.dim}"
        head = f"{title}: a numerical density (method: {self.method}); {self.scale}"
        return "\n".join([head, *self._remarks()])

    def _repr_latex_(self) -> str | None:
        return self._text("mathjax")

    def _repr_html_(self) -> str | None:
        formula = self._text("mathml")
        if formula is None:
            return None
        mass = [] if self.finite_mass is None else [f"The mass is {'finite' if self.finite_mass else 'infinite'}."]
        notes = paragraphs(mass + self._remarks())
        head = paragraphs(repr(self).splitlines()[:1])
        return f'{head}<div class="tex2jax_ignore mathjax_ignore">{formula}</div>{notes}'
