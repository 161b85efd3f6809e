"""From the outside of a polygon back to the outside of the circle."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import amoeboid as am
from geometry import circle, distance_to_polygon, inside_polygon
from strategies import POLYGON_FAMILIES, generators, normal, polygons, slot


def assert_inverts(found, z):
    zeta, polygon = found.inverse(z), found.vertices
    clear = distance_to_polygon(z, polygon) > 1e-11 * found.capacity
    assert np.array_equal(np.isnan(zeta)[clear], inside_polygon(z, polygon)[clear])
    # Within rounding of a crowded prevertex, one double stands for a whole creek.
    distinct = abs(zeta[:, None] - found.prevertices).min(axis=1) > 1e-13
    z, zeta = z[distinct], zeta[distinct]
    back = found(zeta)
    rounding = abs(found(zeta * (1 + 2e-15)) - back)
    assert (abs(back - z) <= 1e-10 * (found.capacity + abs(z)) + rounding).all()


@pytest.mark.filterwarnings("ignore:Rounding held the map")  # The inverse must hold regardless.
@pytest.mark.parametrize("family", POLYGON_FAMILIES)
@settings(max_examples=settings().max_examples // 8)
@given(data=st.data(), rng=generators)
def test_near_corners_near_sides_and_far_away(family, data, rng):
    polygon = data.draw(polygons(family, 24))
    found, k = am.exterior_map(polygon, 1e-12), rng.integers(len(polygon), size=20)
    on_sides = polygon[k] + rng.random(20) * (polygon[k - 1] - polygon[k])
    offsets = found.capacity * normal(rng, 3, 20) * 10 ** rng.uniform(-12, 0, (3, 20))
    offsets[2] = found.capacity * normal(rng, 20) * 10 ** (9 * rng.random(20) ** 4)
    assert_inverts(found, (offsets + np.stack([polygon[k], on_sides, on_sides])).ravel())


@pytest.mark.parametrize("depth", [1, 5])
def test_the_corners_of_a_slot_whose_floor_is_an_axis(depth):
    x = np.logspace(-9, -1, 100)
    assert_inverts(am.exterior_map(slot(depth) - 1j), np.append(1 + x + 0.5j * x, 2 - x + 0.5j * x))


def test_a_grid_through_the_corners_and_along_the_sides():
    found = am.exterior_map(slot(2))
    z = (np.arange(-4, 17) + 1j * np.arange(-4, 17)[:, None]).ravel() / 4
    assert_inverts(found, z)
    on_outline = z[distance_to_polygon(z, found.vertices) == 0]
    assert_allclose(abs(found.inverse(on_outline)), 1, rtol=0, atol=1e-12)
    assert_allclose(found.inverse(found.vertices), found.prevertices, rtol=0, atol=1e-15)
    assert np.array_equal(found.inverse(z, threads=1), found.inverse(z, threads=3), equal_nan=True)


@pytest.mark.parametrize("direction", [1, 1j, np.exp(2j)])
@pytest.mark.parametrize("height", [1e-12, 1e-6, 0.1])
def test_both_faces_and_both_ends_of_a_slit(direction, height):
    found = am.exterior_map(direction * np.array([-2, 2 + 0j]))
    x = np.linspace(-2.45, 2.45, 50)
    z = np.concatenate(
        [x + 1j * height, x - 1j * height, 2 + height * circle(5), -2 - height * circle(5)]
    )
    exact = direction * (z + np.sqrt(z - 2) * np.sqrt(z + 2)) / 2
    assert (abs(found.inverse(direction * z) - exact) < 1e-12 / abs(z * z - 4) ** 0.5 + 1e-12).all()


def test_the_map_is_nan_inside_the_circle():
    assert np.isnan(am.exterior_map(slot(1))([0, 0.5j, 1 - 1e-9])).all()
