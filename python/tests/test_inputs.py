from decimal import Decimal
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


def on_one_state(pieces):
    return mcfrac.graph([(0, 0, (step, cone)) for step, cone in pieces])


def test_matrices_that_come_with_their_own_cones():
    assert on_one_state((own, own) for own in CASSAIGNE).density()(7, 3, 2) == Fraction(1, 600)
    # A multiple of a matrix is the same map, and a ray may be repeated or inner.
    large = 10**30
    halves = [([[large, large], [0, large]], [[1, 1, 2], [0, 1, 1]]), ([[1, 0], [1, 1]], [[1, 0, 0], [1, 1, 1]])]
    assert on_one_state(halves).density()(7, 3) == Fraction(1, 21)
    half_planes = [([[1, 1], [0, 1]], [[1, 1, -1], [0, 1, -1]]), ([[1, 0], [1, 1]], [[0, 1, -1], [1, 1, -1]])]
    assert on_one_state(half_planes).density()(7, 3) == Fraction(1, 21)
    assert "no change" in repr(on_one_state([([[1, 0], [0, 1]], [[1, 0], [0, 1]])]))


@pytest.mark.parametrize(
    ("step", "cone", "cause"),
    [
        ([[1, 1], [1, 1]], [[1, 0], [1, 1]], "singular"),
        ([[1, 0], [1, 1]], [[1, 1], [1, 1]], "no interior"),
        ([[1, 0, 0], [1, 1, 0]], [[1, 0], [1, 1]], "not square"),
        (CASSAIGNE[0], CASSAIGNE[0], "where the first has 2"),
        ([[1, 0], [1, 1]], CASSAIGNE[0], "its cone has the ray"),
    ],
)
def test_a_bad_matrix_with_a_cone_is_named(step, cone, cause):
    with pytest.raises(mcfrac.DefinitionError, match=f"matrix 1: .*{cause}"):
        on_one_state([([[1, 1], [0, 1]], [[1, 1], [0, 1]]), (step, cone)])


def test_a_number_is_never_rounded():
    h = mcfrac.algorithm("farey").density()
    assert h(Decimal("0.7"), 1) == Fraction(10, 7)
    odd = 2**60 + 1
    assert h(sympy.Float(odd, 30) / 4, 1) == Fraction(4, odd)
    third = numpy.longdouble(1) / 3
    assert h(third, numpy.array(1)) == 1 / Fraction(*third.as_integer_ratio())


@pytest.mark.parametrize(
    "number",
    [numpy.complex128(1 + 1j), sympy.pi, sympy.oo, Decimal("NaN"), Decimal("1e999999999"), sympy.Float(2) ** 10**9],
)
def test_what_is_no_fraction_of_a_fair_size_is_refused(number):
    with pytest.raises(mcfrac.DefinitionError):
        mcfrac.algorithm("farey").density()(number, 1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mcfrac.graph([(0, 0, 0), (0, 1, 0), (0, 1, 0)]), "^edge 2: label 1 is repeated"),
        (lambda: mcfrac.graph([("a\n", 0, "a\n"), ("a\n", 0, "a\n"), ("a\n", 1, "a\n")]), "^edge 1: label 0 is"),
        (lambda: mcfrac.graph([(0, [[1, 1], [0, 1]], 0), (0, [[1, 1], [1, 1]], 0)]), "^edge 1: .*singular"),
        (lambda: mcfrac.graph([(0, 0, (CASSAIGNE[0], CASSAIGNE[0])), (0, 0, 1)]), "^edge 1: expected a matrix with"),
        (lambda: mcfrac.graph([(1, 0, 1), ("1", 1, "1")]), "1 and '1' print alike"),
        (lambda: mcfrac.matrices([[[1, 1], [0, 1]], [[1, 0], [1]]]), "^matrix 1: .*not square"),
        (lambda: mcfrac.matrices(CASSAIGNE, cone=[[1, 1, 1]] * 3), "^the cone: "),
    ],
)
def test_an_error_names_the_member_of_the_list(make, message):
    with pytest.raises(mcfrac.DefinitionError, match=message):
        make()


def test_vertices_that_print_alike_are_refused_unless_they_are_equal():
    short, long = numpy.float32(0.1), numpy.float64(0.1)
    isolated = networkx.MultiDiGraph([(0, 0, {"label": 0}), (0, 0, {"label": 1})])
    isolated.add_node("0")
    for given in ([(short, 0, short), (long, 1, long)], isolated):
        with pytest.raises(mcfrac.DefinitionError, match="print alike"):
            mcfrac.graph(given)
    for first, second in [(0, numpy.int64(0)), (numpy.ones(2), numpy.ones(2))]:
        assert mcfrac.graph([(first, 0, first), (second, 1, second)]).density()(7, 3) == Fraction(1, 21)
