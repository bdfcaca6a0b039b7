"""The entropy and the exponents along a family of maps."""

import importlib
import math
from typing import Any

from . import _native
from ._results import Picture


def _array(numbers: list[Any]) -> Any:
    try:
        return importlib.import_module("numpy").array(numbers, dtype=float)
    except ImportError:
        return numbers


class Sweep(Picture):
    """An entry for each value: NumPy arrays, or lists without NumPy. NaN stands where there is no number.

    >>> found = mcfrac.algorithm("nakada").sweep("alpha", [0.4, 0.5, 2])
    >>> found.entropy.round(5).tolist(), found.reasons[2][:23]
    ([3.41832, 3.41832, nan], 'no density is estimated')
    """

    _PARTS = ("text", "json", "svg", "png", "csv")
    _FORMATS = {"svg": "svg", "png": "png", "csv": "csv", "json": "json"}
    _ENDINGS = "a sweep ends in .svg, .png, .csv or .json"
    _ANSWERED = "estimate"

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer)
        rows = self._get("rows") or []
        missing = {"estimate": math.nan, "error": math.nan}
        entropies = [row["entropy"] or missing for row in rows]
        exponents = [row["exponents"] or [missing, missing] for row in rows]
        self.values: Any = _array([row["value"] for row in rows])
        self.entropy: Any = _array([own["estimate"] for own in entropies])
        self.entropy_errors: Any = _array([own["error"] for own in entropies])
        self.exponents: Any = _array([[own["estimate"] for own in pair] for pair in exponents])
        """The first two, in a row for each value."""
        self.exponent_errors: Any = _array([[own["error"] for own in pair] for pair in exponents])
        self.reasons: list[str | None] = ["; ".join(row["warnings"]) or None for row in rows]
        """Why a value has no number, or what limits it."""
