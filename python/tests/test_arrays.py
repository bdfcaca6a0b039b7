"""Large arrays of floats, against the exact values."""

import math

import mcfrac
import numpy
import pytest

named = mcfrac.algorithm
NAKADA = "x -> abs(1/x) - floor(abs(1/x) + 1/5) on [-1/5, 4/5]"


def points(width, count=1_500):
    """Random ones, some on a coarse grid and so on walls, and some a few bits from those."""
    random = numpy.random.default_rng(1)
    rows = random.random((count, width))
    rows[::3] = random.integers(1, 5, rows[::3].shape) / 4
    rows[::6] += random.integers(-2, 3, rows[::6].shape) * 2.0**-52
    return rows


def in_parts(h, rows, **how):
    return [h(rows[start : start + 500], **how) for start in range(0, len(rows), 500)]


@pytest.mark.parametrize(
    ("name", "dim", "how"),
    [("brun", 3, {}), ("selmer", 2, {}), ("reverse", 2, {}), ("rauzy", 3, {}), ("gauss", 1, {"vertex": "b"})],
)
def test_a_formula_gives_its_exact_values(name, dim, how):
    h, rows = named(name, dim).density(), points(dim + 1)
    assert numpy.allclose(h(rows, **how), numpy.concatenate(in_parts(h, rows, **how)), rtol=1e-11, atol=0)
    assert (h(*rows.T, **how) == h(rows, **how)).all()


@pytest.mark.parametrize(("name", "dim"), [("jacobi-perron", 2), ("arnoux-rauzy-poincare", 2), ("farey", 1)])
def test_polynomials_give_their_values_and_errors(name, dim):
    h, rows = named(name, dim).density(numerical=True, tolerance=1e-6), points(dim + 1)
    found, parts = h(rows), in_parts(h, rows)
    values, errors = (numpy.concatenate([getattr(own, part) for own in parts]) for part in ("value", "error"))
    assert numpy.allclose(found.value, values, rtol=1e-11, atol=0) and (found.error >= 0.7 * errors).all()
    assert found.within_tolerance and found[5].value == found.value[5]


def test_a_map_takes_its_own_variables():
    h, x = mcfrac.parse("x -> 1/x mod 1 on [0, 1]").density(), numpy.linspace(0, 1, 3_000).reshape(3, -1)
    assert numpy.allclose(h(x), 1 / (1 + x), rtol=1e-14)
    assert numpy.allclose(h(x, normalise=True).value, 1 / (1 + x) / math.log(2), rtol=1e-12)
    x = numpy.linspace(-0.19, 0.79, 2_000)
    found = mcfrac.parse(NAKADA).density(numerical=True, tolerance=1e-9)(x)
    assert (abs(found.value - 1 / (x + 1 + (x < 0.25)) / math.log(1.8)) <= found.error).all()


@pytest.mark.parametrize("rows", [numpy.ones((3, 3)), numpy.ones((3, 3), dtype=int), numpy.ones((2_000, 3))])
def test_a_pole_is_infinite_in_its_own_row(rows):
    rows[1] = (1, 0, 0)
    assert named("brun").density()(rows)[:3].tolist() == [0.5, math.inf, 0.5]
    assert named("brun").density(numerical=True)(rows).value[1] == math.inf
    with pytest.raises(mcfrac.DefinitionError, match="pole"):
        named("brun").density()(*rows[1])


@pytest.mark.parametrize("bad", [-1.0, math.nan, math.inf])
def test_a_bad_row_is_an_error(bad):
    rows = numpy.ones((2_000, 3))
    rows[1_234, 1] = bad
    for h in (named("brun").density(), named("brun").density(numerical=True)):
        with pytest.raises(mcfrac.DefinitionError):
            h(rows)
    with pytest.raises(mcfrac.DefinitionError, match="coordinates"):
        named("brun").density()(numpy.ones((2_000, 4)))


def test_integers_are_not_rounded():
    rows = numpy.tile(numpy.array([2**60, 2**59 + 1, 2**59]), (1_001, 1))
    assert named("selmer").density()(rows).all() and not named("selmer").density()(rows.astype(float)).any()
