"""The objects of Sage, badic and slabbe. `cargo xtask compare` runs these where those are installed."""

import importlib
import math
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
