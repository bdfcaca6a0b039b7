"""Advice names Python's arguments and methods, and no flag of the command."""

import re
from pathlib import Path

import mcfrac
import pytest

CASES = Path(__file__).parents[2] / "crates/mcf-cli/tests/cases"
GAUSS = [(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 1, 1)]


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: mcfrac.load(CASES / "sage-order.txt").density(), "choose with edge_order="),
        (lambda: mcfrac.graph([(0, 0, 0), (0, 0, 1)]).density().json(), "as with edge_order="),
        (lambda: mcfrac.parse('Piecewise(sorted: true, branches: [(then: ["x0 -= x1"])])'), "pass dim"),
        (lambda: mcfrac.algorithm("brun").orbit((10, 23, 15, 7)), "pass dim=3"),
        (lambda: mcfrac.algorithm("brun").density()(7, 3, 2, vertex="z"), "unfold=True"),
        (lambda: mcfrac.algorithm("gauss").density()(7, 3, vertex="a", normalise=True), "normalise=True"),
        (lambda: mcfrac.graph(GAUSS).density()(7, 3), "vertex="),
        (lambda: mcfrac.survey(vertices=2, labels=3, dim=5), "leave out dim"),
        (lambda: mcfrac.algorithm("jacobi-perron").density(), "plot('density') and lyapunov()"),
        (lambda: mcfrac.algorithm("jacobi-perron").density()(1, 2, 3), "numerical=True"),
        (lambda: mcfrac.algorithm("jacobi-perron").statistics().reason, "numerical=True"),
        (lambda: mcfrac.algorithm("jacobi-perron").orbit("1,t,u", field="t^3 - 2"), "field="),
        (lambda: mcfrac.algorithm("modified-triangle", 3).density(), "domain(depth=N)"),
        (lambda: mcfrac.algorithm("brun", 3).density(method="labelling"), "method='auto'"),
        (lambda: mcfrac.algorithm("brun", 8).density(timeout=0), "a longer timeout"),
        (lambda: mcfrac.algorithm("brun", 6).density(), ".latex has every term"),
        (lambda: mcfrac.algorithm("brun", 4).plot("density"), "density(numerical=True)"),
        (lambda: mcfrac.algorithm("brun", 3, unfold=True).show(), "show(matrices=True)"),
        (lambda: mcfrac.algorithm("farey").lyapunov(10**5).reason, "ratios=True"),
    ],
)
def test_advice_can_be_followed_in_python(call, advice):
    try:
        said = str(call())
    except (mcfrac.DefinitionError, mcfrac.UndecidedError) as error:
        said = str(error)
    assert advice in said and not re.search(r"--[a-z]|mcf [a-z]", said)


def test_a_name_that_looks_like_a_flag_stays():
    assert "h[--vertex]" in repr(mcfrac.graph([("--vertex", 0, "--vertex"), ("--vertex", 1, "--vertex")]).density())
