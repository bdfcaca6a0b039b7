from fractions import Fraction

import mcfrac
import networkx
import numpy
import pytest
import sympy

CASSAIGNE = [[[1, 1, 0], [0, 0, 1], [0, 1, 0]], [[0, 1, 0], [1, 0, 0], [0, 1, 1]]]
GAUSS = [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a"), ("b", 1, "b")]


@pytest.mark.parametrize(
    "given",
    [
        CASSAIGNE,
        numpy.array(CASSAIGNE),
        numpy.array(CASSAIGNE, dtype=float),
        list(map(sympy.Matrix, CASSAIGNE)),
        dict(enumerate(CASSAIGNE)),
    ],
)
def test_matrices_of_each_kind(given):
    assert mcfrac.matrices(given).density()(7, 3, 2) == Fraction(1, 600)


def test_numbers_of_each_kind():
    h = mcfrac.algorithm("farey").density()
    halves = [0.5, "1/2", Fraction(1, 2), sympy.Rational(1, 2), sympy.Float(0.5), numpy.float32(0.5)]
    assert [h(half, numpy.int64(1)) for half in halves] == [2] * 6 and h(numpy.array([1, 2])) == h("1,2")


def test_a_networkx_graph():
    graph = networkx.MultiDiGraph([(source, target, {"label": label}) for source, label, target in GAUSS])
    assert mcfrac.graph(graph).density()(7, 3, vertex="a") == Fraction(1, 70)
    loops = networkx.MultiDiGraph([(0, 0, {"matrix": numpy.array(own)}) for own in CASSAIGNE])
    assert mcfrac.graph(loops).density()(7, 3, 2) == Fraction(1, 600)
    for bare in (networkx.DiGraph, networkx.MultiDiGraph, networkx.Graph):
        with pytest.raises(mcfrac.DefinitionError):
            mcfrac.graph(bare([(source, target) for source, _, target in GAUSS]))


def test_a_list_in_sages_order_is_noticed():
    ours = mcfrac.graph([(source, target, label) for source, label, target in GAUSS])
    assert ours.density()(7, 3, vertex="a") == Fraction(1, 70) and "Sage's order" in ours.warnings[0]


def test_matrices_on_a_cone():
    brun = [[[1, 0, 0], [0, 1, 0], [0, 1, 1]], [[1, 0, 0], [0, 0, 1], [0, 1, 1]], [[0, 1, 0], [0, 0, 1], [1, 0, 1]]]
    assert mcfrac.matrices(brun, cone=[[1, 0, 0], [1, 1, 0], [1, 1, 1]]).density()(2, 3, 7) == Fraction(1, 189)
