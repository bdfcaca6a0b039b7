"""The objects of Sage, badic and slabbe. `cargo xtask compare` runs these where those are installed."""

import importlib
import math
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import mcfrac
import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "benches"))
peers = importlib.import_module("peers")
peers.load_sage()
sage, graphs, badic = map(
    importlib.import_module, ["sage.all__sagemath_symbolics", "sage.all__sagemath_graphs", "badic"]
)
cocycles = peers.load_slabbe("matrix_cocycle").cocycles
CASES = Path(__file__).parents[2] / "crates/mcf-cli/tests/cases"


def test_sages_matrices_numbers_and_graphs():
    farey = [sage.matrix([[1, 1], [0, 1]]), sage.matrix(sage.QQ, [[1, 0], [1, 1]])]
    h = mcfrac.matrices(farey).density()
    assert h(sage.Integer(7), sage.QQ(1) / 3) == h(sage.vector([7, sage.QQ(1) / 3])) == Fraction(3, 7)
    assert mcfrac.algorithm("brun", dim=sage.Integer(3)).lyapunov(sage.Integer(10) ** 5).status == "estimate"
    gauss = graphs.DiGraph([(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 1, 1)], loops=True, multiedges=True)
    assert [mcfrac.graph(own).density()(7, 3, vertex=0) for own in (gauss, gauss.edges())] == [Fraction(1, 70)] * 2


def test_sages_points_and_floats():
    h = mcfrac.algorithm("farey").density()
    rows = sage.matrix([[2, 1], [3, 1]])
    assert h(rows) == h(rows.rows()) == [Fraction(1, 2), Fraction(1, 3)]
    assert h(sage.RealField(100)(2**70 + 1), sage.RDF(0.5)) == Fraction(2, 2**70 + 1)
    for inexact in (sage.AA(2).sqrt(), sage.sqrt(2), sage.RIF(1, 2)):
        with pytest.raises(mcfrac.DefinitionError, match="expected an integer, a fraction or a finite float"):
            h(inexact, 1)


def test_formulas_become_sages():
    for algorithm, point in [
        ("brun", [7, 3, 2]),
        ("selmer", [4, 3, 2]),
        ("selmer", [7, 3, 2]),
        ("nearest-integer", [7, 3]),
    ]:
        h = mcfrac.algorithm(algorithm).density()
        assert math.isclose(peers.value(h.sage(), point), float(h(point)))
    assert "sum(" in str(mcfrac.load(CASES / "subtract-twice.ron").density().sage())
    assert mcfrac.algorithm("brun").guess(mcfrac.algorithm("brun").density().sage()).status == "proved"


@pytest.mark.parametrize(
    "automaton", [badic.dag.Cassaigne(), badic.dag.Reverse(), badic.dag.CassaigneWinLose(), badic.dag.Brun(3)]
)
def test_badics_automata_have_badics_densities(automaton):
    ratios = peers.ratios(automaton, automaton.invariant_density(), peers.prove(automaton), 2)
    assert all(math.isclose(ratio, ratios[0]) for ratio in ratios)


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("Brun", 0.30448),
        ("Sorted_Brun", 0.30448),
        ("Cassaigne", 0.18269),
        ("ARP", 0.4427),
        ("Sorted_ARP", 0.4427),
        ("Selmer", 0.18269),
    ],
)
def test_slabbes_cocycles_have_their_exponents(name, first):
    found = mcfrac.matrices(getattr(cocycles, name)()).lyapunov(10**7)
    assert abs(found.exponents[0] - first) < 3e-3


def test_exact_values_equal_sages():
    h, exact = mcfrac.algorithm("brun").density(), sage.QQ(1) / 189
    assert h(7, 3, 2) == exact == h(7, 3, 2) and isinstance(h(7, 3, 2), Fraction) and not h(7, 3, 2) != exact  # noqa: SIM202
    assert h(7, 3, 2) < 2 * exact and h(7, 3, 2) / h(14, 6, 4) + exact == 8 + exact and sage.QQ(h(7, 3, 2)) == exact
    assert repr(pickle.loads(pickle.dumps(h(7, 3, 2)))) == "Fraction(1, 189)"
    estimate = h(7, 3, 2, normalise=True)
    assert (sage.Integer(2) * estimate).error >= 2 * estimate.error


def test_sages_formula_agrees_on_walls():
    for name, point in [("selmer", [5, 3, 2]), ("nearest-integer", [2, 1]), ("selmer", [2, 1, 1])]:
        h = mcfrac.algorithm(name).density()
        assert math.isclose(peers.value(h.sage(), point), float(h(point)), rel_tol=1e-4)
    h = mcfrac.parse("x -> abs(1/x) - floor(abs(1/x) + 1/5) on [-1/5, 4/5]").density()
    assert h(Fraction(1, 4)) == sage.QQ(h.sage().subs(x=sage.QQ(1) / 4))


def test_sages_cones_are_read_by_their_rays():
    geometry, rays = importlib.import_module("sage.all__sagemath_polyhedra"), [(1, 0, 0), (1, 1, 0), (1, 1, 1)]
    brun = [[[1, 1, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 0], [1, 0, 0], [0, 0, 1]], [[1, 0, 1], [1, 0, 0], [0, 1, 0]]]
    for cone in (geometry.Cone(rays), geometry.Polyhedron(rays=rays), [[1, 1, 1], [0, 1, 1], [0, 0, 1]]):
        assert mcfrac.matrices(brun, cone=cone).density()(7, 3, 2) == Fraction(1, 189)
    with pytest.raises(mcfrac.DefinitionError, match="apex"):
        mcfrac.matrices(brun, cone=geometry.Polyhedron(vertices=rays))
    with pytest.raises(mcfrac.DefinitionError):
        mcfrac.matrices(cocycles.Cassaigne(), cone=geometry.Cone(rays))


@pytest.mark.parametrize("near", [0.12, 2.35, 3.53])
def test_a_number_field_is_read_with_its_embedding(near):
    x = sage.polygen(sage.QQ)
    field = sage.NumberField(x**3 - 6 * x**2 + 9 * x - 1, "alpha", embedding=sage.RR(near))
    root, gauss = sage.RealField(200)(field.gen()), mcfrac.algorithm("gauss")
    expected = [[sage.continued_fraction(max(root, 1 / root)).quotient(k)] for k in range(5)]
    for given in (None, field, field.defining_polynomial(), "t^3 - 6*t^2 + 9*t - 1"):
        assert [own["quotients"] for own in gauss.orbit((1, field.gen()), 5, field=given).digits] == expected
    with pytest.raises(mcfrac.DefinitionError, match="not in the field"):
        gauss.orbit((1, field.gen()), field="t^2 - 2")
    with pytest.raises(mcfrac.DefinitionError, match="not real"):
        gauss.orbit((1, sage.QuadraticField(-1).gen()))
