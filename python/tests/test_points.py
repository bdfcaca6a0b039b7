"""The shapes in which points go in and values come out."""

import json
import math
from fractions import Fraction

import mcfrac
import numpy
import pytest
import sympy


@pytest.fixture
def h():
    return mcfrac.algorithm("cassaigne").density()


def test_arrays_as_arguments_are_coordinates_even_if_they_could_be_points(h):
    x, y, z = numpy.array([[7, 9, 11], [3, 4, 5], [2, 1, 1]])
    assert list(h(x, y, z)) == [float(h(*point)) for point in zip(x, y, z, strict=True)]


def test_coordinates_broadcast_into_a_grid(h):
    x, y = numpy.array([[1.0], [2.0]]), numpy.array([1, 3, 5])
    assert h(x, y, Fraction(1, 3)).tolist() == [[float(h(a, b, "1/3")) for b in y] for a in x.flat]
    found = mcfrac.algorithm("gauss").density(numerical=True)(1, numpy.array([0.25, 0.5]))
    assert numpy.allclose(found.value, 1 / (math.log(2) * numpy.array([1.25, 1.5]))) and found.error.shape == (2,)


def test_lists_of_points_of_each_kind(h):
    expected = [h(7, 3, 2), h(9, 4, 1)]
    assert h(["7,3,2", "9,4,1"]) == h(sympy.Matrix([[7, 3, 2], [9, 4, 1]])) == expected
    assert h(sympy.Matrix([7, 3, 2])) == expected[0] and h([]) == [] and h(numpy.ones((0, 3))).shape == (0,)


def test_a_value_beyond_the_doubles_is_infinite(h):
    assert list(h(numpy.array([[1e-200] * 3, [1e200] * 3]))) == [math.inf, 0]


@pytest.mark.parametrize(
    "arguments",
    [
        (),
        ({0: 7, 1: 3, 2: 2},),
        ({7, 3, 2},),
        ([7, 9, 11], [3, 4, 5], [2, 1, 1]),
        ("7,3", 2),
        (numpy.ones(2), numpy.ones(3), 1),
        (numpy.ones((2, 0)),),
    ],
)
def test_what_has_no_single_reading_is_refused(h, arguments):
    with pytest.raises(mcfrac.DefinitionError):
        h(*arguments)


def test_an_array_of_estimates_prints_enough_digits_for_its_errors():
    found = mcfrac.algorithm("gauss").density(numerical=True, tolerance=1e-12)(numpy.array([[1, 0.25], [1, 0.5]]))
    values, errors = map(json.loads, repr(found).removesuffix("(estimates)").split("±"))
    assert (abs(values - 1 / (math.log(2) * numpy.array([1.25, 1.5]))) <= errors).all() and max(errors) < 1e-11
