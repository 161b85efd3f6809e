"""Which outlines are shapes, against roots and dense polygons; and their area and centroid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import amoeboid as am
from geometry import (
    area_and_centroid,
    circle,
    dilated,
    laurent,
    outermost_critical_radius,
    verdict,
)
from strategies import critical_shape, generators, instants, slot


def core_verdict(coefficients):
    try:
        am.Shape(coefficients)
    except am.InvalidShapeError as error:
        message = str(error)
        assert "Make the higher coefficients smaller" in message
        if "area is not positive" in message:
            return "inside out"
        assert ("cusp or a loop" in message) != ("crosses or touches itself" in message)
        return "loop" if "cusp or a loop" in message else "crossing"
    return "valid"


def area(coefficients):
    return np.pi * (1 - np.arange(len(coefficients))) @ np.abs(coefficients) ** 2


@pytest.mark.parametrize(
    ("coefficients", "expected"),
    [
        ([1, 0, 0.85, 0, -0.22], "crossing"),
        ([1, 0, 0, 0.5], "loop"),
        ([1, 0, 0, 0.5 + 1e-7], "loop"),
        ([1, 0, 0, 0.5 - 1e-7], "valid"),
        ([1, 0, 1 - 1e-9], "valid"),
        ([1, 0, 1], "inside out"),
        ([1, 0, 2], "inside out"),
    ],
)
@pytest.mark.parametrize("scale", [1, 2.0**-100, 1j * 2.0**100])
def test_known_outlines(coefficients, expected, scale):
    assert core_verdict(scale * np.array(coefficients)) == expected


@given(generators, st.integers(2, 60), st.floats(-7, -1), st.sampled_from([-1, 1]))
def test_either_side_of_a_cusp(rng, order, exponent, side):
    shape = dilated(critical_shape(rng, order), 1 + side * 10**exponent)
    assert core_verdict(shape) == (verdict(shape) if area(shape) > 0 else "inside out")


def edge_of_validity(shape):
    low, high = 1.0, 2.0
    for _ in range(30):
        middle = (low + high) / 2
        valid = core_verdict(dilated(shape, middle)) == "valid"
        low, high = (low, middle) if valid else (middle, high)
    return high


@pytest.mark.parametrize("zeros", [0, 500])
@pytest.mark.parametrize("seed", range(4))
def test_either_side_of_touching(seed, zeros):
    rng = np.random.default_rng(seed)
    while verdict(shape := dilated(critical_shape(rng, 3 + 4 * seed), 1.001), 512) != "crossing":
        pass
    edge = edge_of_validity(np.pad(shape, (0, zeros)))
    assert verdict(dilated(shape, edge + 1e-6), 2**14) == "valid"
    assert verdict(dilated(shape, edge - 1e-6), 2**14) == "crossing"


@pytest.mark.parametrize("order", [20, 81])
@pytest.mark.parametrize("polygon", [slot(2), [0, 4, 4 + 0.05j, 0.05j], [0, 2 + 2j, 0.1j, -2 + 2j]])
def test_cut_maps_at_the_edge(polygon, order):
    shape = dilated(am.exterior_map(polygon).coefficients(order), 0.98)
    edge = edge_of_validity(shape)
    assert verdict(dilated(shape, edge + 1e-5), 2**13) == "valid"
    beyond = dilated(shape, edge - 1e-5)
    assert verdict(beyond, 2**13) == core_verdict(beyond)


@pytest.mark.parametrize("order", [100, 1001])
@pytest.mark.parametrize(("excess", "expected"), [(-1e-3, "valid"), (1e-3, "loop")])
def test_a_fine_ripple_on_an_ellipse(order, excess, expected):
    # w′ = (1 - ζ⁻²/2)(1 - c ζ^(1-N)) has zeros outside the circle just when |c| > 1.
    shape, c = np.zeros(order + 2, complex), (1 + excess) * np.exp(0.7j)
    shape[[0, 2, -3, -1]] = 1, 0.5, c / (order - 2), -c / (2 * order)
    if order == 100:
        assert (outermost_critical_radius(shape) > 1) == (excess > 0)
    assert core_verdict(shape) == expected


def test_a_shape_needs_a_size():
    with pytest.raises(am.InvalidShapeError, match="a_1 is zero"):
        am.Shape([0, 1, 0.5])


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_shape_must_be_finite(bad):
    with pytest.raises(am.InputError, match=r"finite.*entry 2"):
        am.Shape([1, 0, bad])


@given(instants())
def test_area_centroid_and_boundary(instant):
    shape = am.Shape(instant[0])
    coarse, fine = (
        np.array(area_and_centroid(laurent(instant[0], circle(n)))) for n in (2048, 4096)
    )
    assert_allclose([shape.area, shape.centroid], (4 * fine - coarse) / 3, rtol=1e-9, atol=1e-9)
    assert_allclose(shape.boundary(7), laurent(instant[0], circle(7)), rtol=0, atol=1e-13)
