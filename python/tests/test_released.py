"""A program against the first release of the package. It is frozen: if it stops running, mend the package."""

import json
import math
from fractions import Fraction

import mcfrac
import numpy
import pytest

FAREY = "[(0, 0, 0), (0, 0, 1)]"


def test_the_ways_to_make_an_algorithm(tmp_path):
    (tmp_path / "farey.txt").write_text(FAREY)
    made = [
        mcfrac.rule(branches=[("x0 > x1", "x0 -= x1"), (None, "x1 -= x0")], dim=1, sorted=False),
        mcfrac.algorithm(name="farey", dim=1, unfold=False),
        mcfrac.graph(edges=[(0, 0, 0), (0, 0, 1)], edge_order="from,to,label"),
        mcfrac.matrices(matrices=[[[1, 1], [0, 1]], [[1, 0], [1, 1]]], cone=None),
        mcfrac.parse(text=FAREY, dim=1, edge_order="from,to,label", unfold=False),
        mcfrac.load(path=tmp_path / "farey.txt", dim=1, edge_order="from,to,label", unfold=False),
    ]
    for own in made:
        assert isinstance(own, mcfrac.Algorithm) and own.dim == 1 and own.name and isinstance(own.warnings, list)
        assert mcfrac.parse(own.to_ron()).density()(7, 3) == Fraction(1, 21)
    assert 3 in mcfrac.catalogue()["brun"][0] and isinstance(mcfrac.__version__, str)
    assert issubclass(mcfrac.DefinitionError, ValueError) and issubclass(mcfrac.UndecidedError, RuntimeError)


def test_densities():
    gauss = mcfrac.algorithm("gauss")
    h = gauss.density(numerical=False, tolerance=1e-4, seed=0, method="auto", timeout=None)
    assert isinstance(h, mcfrac.Density) and isinstance(h, mcfrac.Result)
    assert (h.status, h.reason, h.warnings, h.kind, h.finite_mass) == ("proved", None, [], "rational", True)
    assert h.method and "\\frac" in h.latex and h.witness()["dual"] and h.json()["status"] == "proved"
    assert h(7, 3, vertex=None, normalise=False) == h.sympy(vertex=None).subs({"x0": 7, "x1": 3}) == Fraction(1, 70)
    assert h(numpy.array([[7, 3]]))[0] == h(numpy.array([7]), 3)[0] == 1 / 70 and callable(h.sage)
    assert mcfrac.verify(certificate=h.certificate, timeout=None).status == "verified"

    estimated = gauss.density(numerical=True)
    value = estimated(1, 1)
    assert isinstance(value, mcfrac.Estimate) and value.within_tolerance and estimated.scale
    assert abs(value.value - 0.5 / math.log(2)) <= value.error and float(value) == value.value

    guess = gauss.guess(formula="1/(x0*x1)", timeout=None)
    assert isinstance(guess, mcfrac.Guess) and guess.status == "refuted" and len(guess.point) == 2
    found = gauss.statistics(numerical=False, tolerance=1e-4, seed=0, timeout=None)
    assert isinstance(found, mcfrac.Statistics) and found.finite_mass and len(found.frequencies) == 1
    entropy = math.pi**2 / (6 * math.log(2))
    integrals = [found.mass.value, found.entropy.value, found.first_exponent.value]
    assert integrals == pytest.approx([math.log(2), entropy, entropy / 2])


def test_the_other_questions():
    gauss = mcfrac.algorithm("gauss")
    found = gauss.lyapunov(steps=10**6, seed=1, all=True, ratios=True, timeout=None)
    assert isinstance(found, mcfrac.Lyapunov) and abs(found.exponents[0] - 1.18657) < 6 * found.standard_errors[0]
    assert found.ratios == pytest.approx([-1], abs=1e-3) and len(found.ratio_errors) == 1
    found = gauss.ergodic(timeout=None)
    assert isinstance(found, mcfrac.Ergodicity) and found.argument
    assert (found.ergodic, found.finite_mass, found.non_degenerating) == (True, True, True)
    found = mcfrac.algorithm("brun-fast", 2).convergence(timeout=None)
    assert isinstance(found, mcfrac.Convergence) and 0 < found.theta < 1 and found.exponent_bound < 0
    found = gauss.labellings(timeout=None)
    assert isinstance(found, mcfrac.Labellings) and found.count == 2
    found = gauss.domain(vertex="a", depth=2, certify=True, timeout=None)
    assert isinstance(found, mcfrac.Domain) and len(found.hull) == 2 and found.outer_cover and found.certificate
    found = gauss.orbit(point=(355, 113), steps=2, field=None, vertex=None, timeout=None)
    assert isinstance(found, mcfrac.Orbit) and found.points == [(113, 16), (16, 1)] and len(found.digits) == 2
    assert (found.convergents[1][0], found.preperiod, found.period) == ((22, 7), None, None)
    assert len(gauss.histogram(steps=10**5, bins=4, seed=0, compare=True, timeout=None).json()["cells"]) == 4
    assert len(gauss.show(matrices=True, timeout=None).json()["edges"]) == 4


def test_files(tmp_path):
    gauss = mcfrac.algorithm("gauss")
    picture = gauss.plot(subject="density", vertex=None, depth=None, steps=None, seed=0, numerical=False, timeout=None)
    report = gauss.report(timeout=None)
    picture.save(path=tmp_path / "a.svg")
    report.save(path=tmp_path / "a.html")
    assert isinstance(picture, mcfrac.Picture) and (tmp_path / "a.svg").read_bytes().decode() == picture.svg
    assert isinstance(report, mcfrac.Report) and (tmp_path / "a.html").read_bytes().decode() == report.html

    family = {"folder": None, "vertices": 2, "labels": 3, "edges": 2, "dim": None, "method": "auto", "timeout": 600}
    shards = [tmp_path / "1.jsonl", tmp_path / "2.jsonl"]
    for index, out in enumerate(shards, 1):
        mcfrac.survey(**family, shard=(index, 2), out=out)
    assert isinstance(mcfrac.merge(files=shards, out=tmp_path / "all.jsonl"), mcfrac.Survey)
    merged = (tmp_path / "all.jsonl").read_text(encoding="utf-8").splitlines()
    assert list(map(json.loads, merged)) == mcfrac.survey(**family).records
