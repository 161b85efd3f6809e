"""No quiet surrogate, and no quiet ill-conditioning."""

import numpy as np
import pytest

import amoeboid as am
import material_bodies as bodies
from material_bodies import TAU
from sample_strokes import IGNORE_AREA

pytestmark = pytest.mark.filterwarnings(IGNORE_AREA)


def test_a_polygon_that_swims_otherwise_is_warned_of_with_both_answers():
    stroke = am.Stroke.from_polygons(bodies.purcell)
    with pytest.warns(am.AmoeboidWarning, match=r"\(0\.151, .* 176; .*\(-0\.093.* 45\.9"):
        run = am.swim(stroke)
    assert run.to_dict()["polygon"]["mean_area"] == pytest.approx(0.3)
    assert f"{run.mean_area / 0.3 - 1:+.0%}"[:3] in repr(run).split("from the polygon")[1]
    assert am.swim(stroke, membrane="conformal").warnings[1:] == ()
    material = am.swim(stroke, membrane="material", tol=1e-2)
    assert material.displacement == pytest.approx(-0.09367342 + 0.028746014j, rel=1e-3)
    assert material.shape_at(0).corners


def test_a_polygon_that_swims_alike_is_not():
    def polygon(t):
        return am.Shape([8, 0, np.cos(TAU * t), -np.sin(TAU * t)]).boundary(40)

    assert am.swim(am.Stroke.from_polygons(polygon, order=6, inflate=1)).warnings == ()


def test_a_scallop_is_pointed_to_its_own_membrane():
    with pytest.raises(am.InvalidShapeError, match='membrane="material"'):
        am.swim(am.Stroke.from_polygons(bodies.scallop))
    run = am.swim(am.Stroke.from_polygons(bodies.scallop, membrane="material"), tol=1e-2)
    assert abs(run.displacement) < 1e-5


def test_a_still_polygon_has_no_error():
    run = am.swim(am.Stroke.from_polygons(lambda t: [0, 1, 1j]))
    assert (run.displacement, run.mean_power, run.error) == (0, 0, 0)


def passing(offset):
    def coefficients(t):
        return [
            1,
            0,
            0.2 * np.sin(TAU * (t + 0.3)) + 1j * offset,
            0.1 * (1 - np.cos(TAU * (t + 0.3))),
        ]

    return am.Stroke.from_coefficients(coefficients)


@pytest.mark.parametrize("offset", [0, 1e-7, 1e-4])
def test_the_uniform_membrane_near_a_circle_is_warned_of(offset):
    with pytest.warns(am.AmoeboidWarning, match=r"At t = 0\.(7|69).*ill-conditioned"):
        am.swim(passing(offset), membrane="uniform")
    assert am.swim(passing(offset)).rotation == pytest.approx(0, abs=1e-3)


def test_a_real_turn_is_not():
    assert am.swim(passing(0.01), membrane="uniform").rotation == pytest.approx(1.492, abs=1e-3)
