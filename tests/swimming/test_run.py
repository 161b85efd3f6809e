"""Runs: their quantities, cycles, time series, tolerance and caveats."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import amoeboid as am
from sample_strokes import DISPLACEMENT, IGNORE_AREA, MEAN_POWER, lopsided, lopsided_rate, two_modes

pytestmark = pytest.mark.filterwarnings(IGNORE_AREA)
SERIES = ("path", "centroid_path", "heading", "velocity", "angular_velocity", "power", "area")


def test_every_quantity_of_the_two_mode_stroke():
    period, viscosity = 4, 3
    stroke = am.Stroke.from_coefficients(lambda t: two_modes(t / period), period)
    run = am.swim(stroke, viscosity=viscosity)
    mean_power = viscosity * MEAN_POWER / period**2
    expected = {
        "displacement": DISPLACEMENT,
        "centroid_displacement": DISPLACEMENT,
        "rotation": 0,
        "mean_speed": DISPLACEMENT / period,
        "mean_power": mean_power,
        "performance": DISPLACEMENT / (mean_power * period),
        "drag": 54,
        "mean_area": 7.5 * np.pi,
        "area_change": 1 / 7.5,
    }
    assert {name: getattr(run, name) for name in expected} == pytest.approx(expected, rel=1e-12)
    assert (run.closed, run.notes, run.membrane) == (True, (), "conformal")


def test_the_two_mode_stroke_with_the_uniform_membrane():
    run = am.swim(am.Stroke.from_coefficients(two_modes), membrane="uniform")
    assert (run.displacement, run.mean_power) == pytest.approx((0.96956386, 588.50594), rel=1e-8)
    assert run.membrane == "uniform"


@pytest.mark.parametrize("membrane", ["conformal", "uniform"])
def test_time_series_match_an_ode_solver_over_several_cycles(membrane):
    period = 2.5
    stroke = am.Stroke.from_coefficients(lambda t: lopsided(t / period), period)
    run = am.swim(stroke, 2, membrane, viscosity=3, tol=1e-10)

    def slope(t, state):
        flow = am.solve(lopsided(t / period), lopsided_rate(t / period) / period, membrane, 3)
        return [np.exp(1j * state[1]) * flow.velocity, flow.angular_velocity, flow.power]

    solved = solve_ivp(
        slope, (0, 2 * period), [0j] * 3, "DOP853", run.times, rtol=1e-11, atol=1e-11
    )
    origin, heading, work = solved.y
    shapes = np.array([lopsided(t / period) for t in run.times])
    rates = np.array([lopsided_rate(t / period) / period for t in run.times])
    u, omega, power = am.solve_many(shapes, rates, membrane=membrane, viscosity=3)
    bodies, turn = [am.Shape(shape) for shape in shapes], np.exp(1j * heading)
    expected = [
        origin + turn * shapes[:, 1],
        origin + turn * [body.centroid for body in bodies],
        heading.real,
        u + rates[:, 1] + 1j * omega * shapes[:, 1],
        omega,
        power,
        [body.area for body in bodies],
    ]
    for name, values in zip(SERIES, expected, strict=True):
        assert_allclose(getattr(run, name), values, rtol=0, atol=1e-8, err_msg=name)
    assert abs(run.rotation) > 0.01
    assert_allclose(
        [run.displacement, run.centroid_displacement, run.rotation, run.mean_power],
        [*(series[-1] - series[0] for series in expected[:3]), work[-1] / (2 * period)],
        rtol=0,
        atol=1e-9,
    )

    k = 201
    flow, body = run.flow_at(run.times[k]), run.shape_at(run.times[k])
    assert_allclose(body.boundary(9), origin[k] + turn[k] * bodies[k].boundary(9), atol=1e-8)
    own = am.solve(shapes[k], rates[k], membrane, 3)
    assert_allclose(flow.boundary_velocity(9), turn[k] * own.boundary_velocity(9), atol=1e-8)


@pytest.mark.parametrize("turn", [0, 1e-9, 1, np.pi, 2 * np.pi, -9])
def test_many_cycles_compose_like_single_steps(turn):
    # Turning the body's frame by -turn leaves a heading of +turn at the end of each cycle.
    stroke = am.Stroke.from_coefficients(lambda t: np.exp(-1j * turn * t) * two_modes(t))
    run = am.swim(stroke, cycles=1000)
    assert run.rotation == pytest.approx(1000 * turn, abs=1e-9)
    expected = DISPLACEMENT * np.exp(1j * turn * np.arange(1000)).sum()
    assert run.displacement == pytest.approx(expected, abs=1e-7)
    assert run.mean_speed == pytest.approx(DISPLACEMENT, rel=1e-12)


def test_cycles_equal_one_long_stroke():
    cycles = am.swim(am.Stroke.from_coefficients(lopsided), cycles=20)
    direct = am.swim(am.Stroke.from_coefficients(lopsided, period=20))
    for name in ("displacement", "centroid_displacement", "rotation", "mean_power", "mean_area"):
        assert getattr(cycles, name) == pytest.approx(getattr(direct, name), rel=1e-10)


def nearly_cusped(t):
    return [1, 0, 0.25j * np.sin(2 * np.pi * t) ** 3, 0.4995 * np.cos(np.pi * t) ** 2]


@pytest.mark.parametrize("membrane", ["conformal", "uniform"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: am.strokes.barry(25, sides="one"),
        lambda: am.Stroke.from_coefficients(lambda t: lopsided(7.3 * t**3)),
        lambda: am.Stroke.from_coefficients(nearly_cusped),
    ],
    ids=["cell", "chirp", "cusp"],
)
@pytest.mark.filterwarnings("ignore:.*of a circle")
def test_the_error_estimate_holds_at_every_tolerance(make, membrane):
    stroke = make()
    best = am.swim(stroke, membrane=membrane, tol=1e-10)
    for tol in (1e-1, 1e-2, 1e-4, 1e-6, 1e-8):
        run = am.swim(stroke, membrane=membrane, tol=tol)
        assert run.error <= tol
        allowed = 3 * run.error + 1e-13
        assert run.displacement == pytest.approx(best.displacement, rel=allowed)
        assert run.mean_power == pytest.approx(best.mean_power, rel=allowed)
        # A small rotation is judged against the displacement, in body radii.
        radii = abs(best.displacement) / np.sqrt(best.mean_area / np.pi)
        assert run.rotation == pytest.approx(best.rotation, rel=allowed, abs=allowed * radii)


def test_a_tolerance_out_of_reach_warns():
    with pytest.warns(am.AmoeboidWarning, match="missed its tolerance"):
        run = am.swim(am.strokes.barry(10), tol=1e-15)
    assert 1e-15 < run.error < 1e-9


@pytest.mark.parametrize("membrane", ["conformal", "uniform"])
def test_no_digit_depends_on_the_threads(membrane):
    one, *others = (
        am.swim(am.strokes.barry(20, sides="one"), membrane=membrane, threads=n) for n in (1, 2, 5)
    )
    for other in others:
        assert other.to_dict() == one.to_dict()
        assert all(np.array_equal(getattr(one, name), getattr(other, name)) for name in SERIES)


def breathing(change):
    return am.Stroke.from_coefficients(
        lambda t: [np.sqrt(1 + change / 2 * np.sin(2 * np.pi * t + 1))]
    )


def test_the_area_warning_starts_at_a_tenth():
    quiet = am.swim(breathing(0.099))
    assert quiet.warnings == ()
    assert quiet.area_change == pytest.approx(0.099, rel=1e-6)
    with pytest.warns(am.AmoeboidWarning, match=r"area changes by 10\.1%"):
        assert len(am.swim(breathing(0.101)).warnings) == 1


def test_a_stroke_that_does_not_close_says_so():
    run = am.swim(am.Stroke.from_coefficients(two_modes, period=0.75))
    assert not run.closed
    assert "does not close" in run.notes[0]
    assert "does not close" in str(run)
