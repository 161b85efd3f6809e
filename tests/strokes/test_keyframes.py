from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amoeboid as am
import material_bodies as bodies
from sample_strokes import DISPLACEMENT, IGNORE_AREA, MEAN_POWER, two_modes

pytestmark = pytest.mark.filterwarnings(IGNORE_AREA)
TIMES = np.linspace(0, 1, 101)
ROWS = np.array([two_modes(t) for t in TIMES])
# The displacement is the area that the path of the two coefficients encloses, over a_1.
POLYGONAL = 50 * np.sin(np.pi / 50) / 3


def counted(calls):
    def function(t):
        calls.append(t)
        return [np.interp(t, TIMES, column) for column in ROWS.T]

    return function


def test_interpolated_samples_are_followed_with_few_calls_declared_or_not():
    for kinks, most in ((None, 9000), (TIMES, 1500)):
        calls = []
        run = am.swim(am.Stroke.from_coefficients(counted(calls), kinks=kinks))
        assert run.displacement == pytest.approx(POLYGONAL, rel=1e-12)
        assert len(calls) < most


def test_keyframes_are_joined_straight_or_smoothly():
    straight = am.swim(am.Stroke.from_coefficients(ROWS, times=5 + 2 * TIMES, between="straight"))
    assert (straight.period, straight.displacement) == pytest.approx((2, POLYGONAL), rel=1e-12)
    stroke = am.Stroke.from_coefficients(ROWS, times=TIMES)
    assert_allclose(stroke.rate(0), stroke.rate(1), atol=1e-11)
    smooth = am.swim(stroke)
    assert (smooth.displacement, smooth.mean_power) == pytest.approx(
        (DISPLACEMENT, MEAN_POWER), rel=1e-7
    )


def test_a_longer_period_leads_back_to_the_first_keyframe():
    stroke = am.Stroke.from_coefficients(ROWS[:100:25], 1, times=TIMES[:100:25], between="straight")
    assert stroke.closed
    assert am.swim(stroke).displacement == pytest.approx(2 / 3)


def test_polygons_and_points_take_keyframes():
    rows, times = [bodies.roof(t) for t in TIMES[::25]], TIMES[::25]

    def function(t):
        return [np.interp(t, times, column) for column in np.transpose(rows)]

    for membrane, tol in (("conformal", 1e-8), ("material", 1e-2)):
        keyed = am.Stroke.from_polygons(rows, times=times, between="straight", order=8)
        declared = am.Stroke.from_polygons(function, kinks=times, order=8)
        runs = [am.swim(one, membrane=membrane, tol=tol) for one in (keyed, declared)]
        assert runs[0].displacement == pytest.approx(runs[1].displacement, rel=1e-8)
    assert len(am.Stroke.from_points(lambda t: function(t**2), corners=True).kind.breaks) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "with their times"),
        ({"times": TIMES[1:]}, "101 rows"),
        ({"times": TIMES.round(1)}, "must increase"),
        ({"times": TIMES, "period": 0.5}, "span 1"),
        ({"times": TIMES, "between": "cubic"}, "'smooth', 'straight'"),
        ({"function": two_modes, "times": TIMES}, "for keyframes"),
        ({"function": two_modes, "kinks": [2]}, "from 0 to the period"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(am.InputError, match=message):
        am.Stroke.from_coefficients(**{"function": ROWS} | options)


@pytest.mark.parametrize("function", [lambda: [1], lambda s, t: [1], lambda *, t: [1], np.add])
@pytest.mark.parametrize(
    "make",
    [
        am.Stroke.from_coefficients,
        am.Stroke.from_points,
        am.Stroke.from_polygons,
        partial(am.Stroke.from_midline, radius=0.1),
    ],
)
def test_a_function_must_take_the_time_alone(make, function):
    with pytest.raises(am.InputError, match="must take one argument, the time"):
        make(function)


def test_a_function_may_have_further_arguments_with_defaults():
    stroke = am.Stroke.from_coefficients(lambda t, size=2, *more: size * two_modes(t))
    assert am.swim(stroke).displacement == pytest.approx(2 * DISPLACEMENT)
