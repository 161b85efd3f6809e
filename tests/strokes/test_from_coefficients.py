"""Strokes from a function of time, however awkward the function."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import amoeboid as am
from sample_strokes import DISPLACEMENT, IGNORE_AREA, MEAN_POWER, lopsided, lopsided_rate, two_modes
from strategies import generators, mild_shape

pytestmark = pytest.mark.filterwarnings(IGNORE_AREA)
few = settings(max_examples=settings().max_examples // 4)
membranes = st.sampled_from(["conformal", "uniform"])


def swim(function, period=1, **options):
    return am.swim(am.Stroke.from_coefficients(function, period), **options)


def swim_quietly(function):
    with warnings.catch_warnings(action="ignore", category=am.AmoeboidWarning):
        return swim(function)


def test_shapes_and_rates_need_no_derivative_and_wrap_around():
    stroke = am.Stroke.from_coefficients(lambda t: lopsided(t / 3), period=3)
    for t in (0, 0.01, 1.234, 3, 4, -0.5):
        assert_allclose(stroke.shape(t).coefficients, lopsided(t / 3), rtol=0, atol=1e-13)
        assert_allclose(stroke.rate(t), lopsided_rate(t / 3) / 3, rtol=0, atol=1e-11)


@few
@given(generators, st.integers(1, 12), membranes)
def test_a_stroke_that_retraces_itself_goes_nowhere(rng, order, membrane):
    a, b, c = (shape / shape[0] for shape in (mild_shape(rng, order, 0.1) for _ in range(3)))
    a[2] += 0.4

    def there_and_back(t):
        s = np.sin(np.pi * t**2) ** 2
        return a + s * (b - c) + s**2 * (c - a) / 2

    run = swim(there_and_back, membrane=membrane)
    assert (run.displacement, run.rotation) == pytest.approx((0, 0), abs=1e-10)
    assert (run.drag, run.performance) == (np.inf, 0)
    assert run.mean_power > 0


@few
@given(st.floats(-0.9, 0.9), st.integers(-9, 9), st.integers(-9, 9), membranes)
def test_tempo_and_size_change_nothing_but_the_units(unevenness, slowness, bigness, membrane):
    period, size = 10.0**slowness, 10.0**bigness

    def other(t):
        phase = t / period
        return size * lopsided(phase + unevenness * np.sin(2 * np.pi * phase) / (2 * np.pi))

    even, run = swim(lopsided, membrane=membrane), swim(other, period, membrane=membrane)
    assert run.displacement / size == pytest.approx(even.displacement, rel=1e-8)
    assert run.rotation == pytest.approx(even.rotation, rel=1e-8)


@pytest.mark.parametrize("membrane", ["conformal", "uniform"])
def test_a_rigid_motion_goes_nowhere_for_free(membrane):
    run = swim(
        lambda t: np.exp(5j * t**2) * lopsided(0) + [0, 3 * t, 0, 0, 0, 0], membrane=membrane
    )
    assert (run.displacement, run.rotation, run.mean_power) == pytest.approx((0, -5, 0), abs=1e-10)
    assert abs(run.centroid_path - run.centroid_path[0]).max() < 1e-10


def test_a_still_shape():
    run = swim(lambda t: [3, 1, 0.5j])
    assert (run.displacement, run.mean_power, run.error, run.area_change) == (0, 0, 0, 0)


@pytest.mark.parametrize("reach", [1, 1e9])
def test_the_motion_of_the_conformal_centre_is_only_a_choice_of_frame(reach):
    run = swim(lambda t: two_modes(t) + np.array([0, reach * np.exp(3j * t), 0, 0]))
    assert (run.displacement, run.mean_power) == pytest.approx((DISPLACEMENT, MEAN_POWER), 1e-12)
    assert run.closed


@pytest.mark.parametrize("size", [1e-3, 1e-9])
def test_a_tiny_stroke_keeps_its_relative_accuracy(size):
    run = swim(lambda t: two_modes(t) * [1, 1, size, size])
    assert run.displacement / size**2 == pytest.approx(DISPLACEMENT, rel=1e-10)
    assert run.drag * size**2 == pytest.approx(54, rel=1e-10)


@pytest.mark.parametrize("times", [[0, 0.25, 0.5, 0.75, 1], [0, 0.25, 1 / 3, 0.5, 1]])
def test_kinks(times):
    first, second = [0, 1, 1, 0, 0], [0, 0, 0.5, 0.5, 0]
    run = swim(lambda t: [3, 0, np.interp(t, times, first), np.interp(t, times, second)])
    power = 4 * np.pi * (np.diff(first) ** 2 + 2 * np.diff(second) ** 2) @ (1 / np.diff(times))
    assert (run.displacement, run.mean_power) == pytest.approx((-0.5 / 3, power), rel=1e-9)


@pytest.mark.parametrize("middle", [0.12, 0.37, 0.512, 0.66])
def test_an_event_of_a_hundredth_of_the_period(middle):
    width = 0.002
    run = swim(lambda t: [3, 0, np.exp(-(((t - middle) / width) ** 4)), 0.5 * t])
    slope_squared = 2 * quad(lambda x: 16 * x**6 * np.exp(-2 * x**4), 0, 4)[0] / width
    assert run.mean_power == pytest.approx(4 * np.pi * (slope_squared + 0.5), rel=1e-8)


@pytest.mark.parametrize("repeats", [64, 128])
def test_a_fast_stroke_is_not_aliased(repeats):
    run = swim(lambda t: two_modes(repeats * t))
    assert run.displacement == pytest.approx(repeats * DISPLACEMENT, rel=1e-10)
    assert run.mean_power == pytest.approx(repeats**2 * MEAN_POWER, rel=1e-10)


@pytest.mark.parametrize("noise", [1e-13, 1e-10, 1e-7, "float32"])
def test_noise_is_counted_in_the_error(noise):
    rng = np.random.default_rng(0)

    def noisy(t):
        if noise == "float32":
            return two_modes(t).astype(np.complex64)
        return two_modes(t) + noise * rng.normal(size=4)

    run = swim_quietly(noisy)
    assert (run.displacement, run.mean_power) == pytest.approx(
        (DISPLACEMENT, MEAN_POWER), 5 * run.error
    )
    assert run.error < 1e-6
    assert any("missed its tolerance" in text for text in run.warnings) == (run.error > 1e-8)


@pytest.mark.parametrize("exponent", [0.6, 0.75, 1.5])
def test_a_singular_rate_is_counted_in_the_error(exponent):
    run = swim_quietly(lambda t: [3, 0, t**exponent])
    assert run.mean_power == pytest.approx(
        4 * np.pi * exponent**2 / (2 * exponent - 1), 5 * run.error
    )


def test_loud_noise_is_refused_as_noise():
    rng = np.random.default_rng(0)
    with pytest.raises(am.InputError, match=r"rough|nois"):
        swim(lambda t: two_modes(t) + 1e-4 * rng.normal(size=4))


@pytest.mark.parametrize(
    ("function", "cause", "earliest", "latest"),
    [
        (lambda t: [3, 0, 0.1 * (t > 6)], "jumps", 6, 6),
        (lambda t: [3, 0, t / 10 + 1e-6 * (t > 6)], "jumps", 6, 6),
        (lambda t: [3, 0, np.nan if t > 6 else 0], "finite", 6, 6.5),
        (lambda t: [3, 0] + [0] * (t > 6), "number of coefficients", 6, 6.5),
        (lambda t: [0, 0, 0], "a_1 is zero", 0, 0),
        (lambda t: [t - 5, 0], "a_1", 5, 5),
        (lambda t: (t - 6.1) * np.array([3, 0, 1, 0.5]), "a_1", 6, 6.2),
        (lambda t: [1, 0, 0, t / 12], "cusp or a loop", 6, 6.2),
        (lambda t: [1, 0, 0.85, 0, -0.025 * t], "crosses or touches itself", 6, 6.2),
    ],
)
def test_bad_strokes_say_what_and_when(function, cause, earliest, latest):
    with pytest.raises(am.InputError, match=cause) as caught:
        swim(function, period=10)
    assert earliest <= float(re.search(r"t = ([\d.]*\d)", str(caught.value))[1]) <= latest


def test_an_invalid_shape_of_a_stroke_names_its_time():
    stroke = am.Stroke.from_coefficients(lambda t: [1, 0, 0, t / 12], period=10)
    assert stroke.shape(5).order == 2
    with pytest.raises(am.InvalidShapeError, match="At t = 7"):
        stroke.shape(7)
