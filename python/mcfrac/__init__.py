"""Invariant densities, ergodicity, convergence and Lyapunov exponents of continued fraction algorithms.

>>> import mcfrac
>>> brun = mcfrac.rule("x0 = x0 - x1", sorted=True, dim=2)
>>> h = brun.density()
>>> h.status, h(7, 3, 2)
('proved', Fraction(1, 189))
>>> brun.ergodic().ergodic
True
"""

from . import _native
from ._algorithm import Algorithm
from ._density import Density, Statistics
from ._errors import DefinitionError, UndecidedError
from ._estimate import Estimate
from ._functions import algorithm, catalogue, graph, load, matrices, merge, parse, rule, survey, transformation, verify
from ._results import (
    Convergence,
    Domain,
    Ergodicity,
    Guess,
    Labellings,
    Lyapunov,
    Obstruction,
    Orbit,
    Picture,
    Report,
    Result,
    Survey,
)
from ._sweep import Sweep

__version__: str = _native.VERSION
__all__ = [
    "Algorithm",
    "Convergence",
    "DefinitionError",
    "Density",
    "Domain",
    "Ergodicity",
    "Estimate",
    "Guess",
    "Labellings",
    "Lyapunov",
    "Obstruction",
    "Orbit",
    "Picture",
    "Report",
    "Result",
    "Statistics",
    "Survey",
    "Sweep",
    "UndecidedError",
    "algorithm",
    "catalogue",
    "graph",
    "load",
    "matrices",
    "merge",
    "parse",
    "rule",
    "survey",
    "transformation",
    "verify",
]
