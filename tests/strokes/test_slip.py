import numpy as np
import pytest
from numpy.testing import assert_allclose

import amoeboid as am
import material_bodies as bodies
from material_bodies import TAU
from sample_strokes import IGNORE_AREA, lopsided

pytestmark = pytest.mark.filterwarnings(IGNORE_AREA)


def both(coefficients, period=1):
    """The same stroke for each solver; the points run clockwise."""
    sigma = np.exp(-1j * bodies.labels(32))

    def points(t):
        return sum(a * sigma ** (1 - k) for k, a in enumerate(coefficients(t)))

    return am.Stroke.from_coefficients(coefficients, period), am.Stroke.from_points(points, period)


@pytest.mark.parametrize("membrane", [None, "uniform"])
def test_a_squirmer_in_closed_form(membrane):
    for circle in both(lambda t: [2, 1j], period=3):
        stroke = circle.with_slip(lambda s, t: np.sin(TAU * s)).with_slip(
            lambda s, t: 0.5 + 2 * np.sin(2 * TAU * s)
        )
        run = am.swim(stroke, membrane=membrane)
        assert (run.velocity[7], run.angular_velocity[7]) == pytest.approx((0.5, -0.25))
        assert run.mean_power == pytest.approx(TAU * (1 + 2 * 4))
        assert run.flow_at(2).center_velocity == pytest.approx(0.5 * np.exp(-0.5j))


def test_a_kink_that_travels_is_followed_within_its_error():
    stroke = am.strokes.squirmer(0).with_slip(lambda s, t: np.maximum(0, np.sin(TAU * (s - t))))
    run = am.swim(stroke, tol=1e-3)
    # The harmonics are 1/2, and 2 / π(k² − 1) for even k; the power is 2π Σ k |c_k|².
    assert abs(run.mean_power / (np.pi / 2 + 2 / np.pi) - 1) <= run.error < 2e-4
    assert run.rotation == pytest.approx(-1 / np.pi, rel=run.error)


def test_membrane_flow_on_an_ellipse_in_closed_form():
    for ellipse in both(lambda t: [1.5, 0, 0.5]):
        assert am.swim(ellipse.with_membrane_flow(3)).displacement == pytest.approx(2)
        assert am.swim(ellipse.with_membrane_flow(3, np.pi / 2)).displacement == pytest.approx(1j)


@pytest.mark.parametrize("membrane", [None, "uniform"])
def test_both_solvers_add_a_slip_to_a_change_of_shape(membrane):
    strokes = [
        s.with_slip(lambda s, t: np.cos(TAU * (2 * s - t)) + 0.3).with_membrane_flow(0.7, 1)
        for s in both(lopsided)
    ]
    laurent, points = (am.swim(stroke, 2, membrane) for stroke in strokes)
    assert_allclose(points.centroid_path, laurent.centroid_path, atol=1e-6)
    assert points.mean_power == pytest.approx(laurent.mean_power, rel=1e-6)
    for run in (laurent, points):
        flow = run.flow_at(1.25)
        assert (flow.power, flow.angular_velocity) == pytest.approx(
            (run.power[160], run.angular_velocity[160])
        )
        assert flow.center_velocity == pytest.approx(
            run.velocity[160] * np.exp(1j * run.heading[160])
        )


def test_the_treading_does_not_undo_the_slip():
    for ellipse in both(lambda t: [1.5, 0, 0.5]):
        stroke = ellipse.with_slip(lambda s, t: 1)
        uniform = am.swim(stroke, membrane="uniform")
        assert uniform.mean_power == pytest.approx(am.swim(stroke).mean_power)
        assert uniform.mean_power > 1


def test_cells_and_movies_take_a_flow():
    frames = [am.Shape([15, 0, 5]).boundary(200) + k for k in range(3)]
    movie = am.swim(am.Stroke.from_outlines(frames).with_membrane_flow(3))
    assert movie.centroid_displacement == pytest.approx(4, rel=2e-3)
    cell = am.strokes.barry(10, closed=True)
    shape, rate = cell.shape(45).coefficients, cell.rate(45)

    def velocity(sigma):
        powers = np.arange(1, -11, -1)
        t = np.exp(1j * np.angle(1j * sigma[:, None] ** powers @ (powers * shape)))
        return sigma[:, None] ** powers @ rate - 0.1 * t.real * t

    expected = am.solve(shape, boundary_velocity=velocity)
    run = am.swim(cell.with_membrane_flow(0.1))
    assert (run.velocity[64], run.power[64]) == pytest.approx((expected.velocity, expected.power))


def test_sliding_round_a_corner_has_a_speed_but_no_finite_power():
    terms, blurs = (
        am.exterior_map([1, 1j, -1, -1j]).coefficients(12000),
        np.array([9e-3, 3e-3, 1e-3]),
    )

    def rounded(blur):
        """The speed of a square whose corners are rounded off, by the conformal solver."""
        shape = terms / (1 + blur) ** np.arange(len(terms))

        def velocity(sigma):
            n, start = len(sigma), sigma[0]  # They are evenly spaced.
            slope = shape * np.arange(1, 1 - len(shape), -1) / start ** np.arange(len(shape))
            slope = np.pad(slope, (0, -len(slope) % n)).reshape(-1, n).sum(axis=0)
            t = np.exp(1j * np.angle(1j * sigma * np.fft.fft(slope)))
            return -t.real * t

        return am.solve(shape, boundary_velocity=velocity).velocity.real

    # A corner's radius goes as blur^1.5, and its force as that to the power 0.5445.
    limit = np.linalg.solve(blurs[:, None] ** [0, 1.5 * 0.5445, 1], [*map(rounded, blurs)])[0]
    square = am.Stroke.from_points(lambda t: [1, 1j, -1, -1j], corners=True)
    with pytest.warns(am.AmoeboidWarning, match="power is infinite"):
        run = am.swim(square.with_membrane_flow(1, 0.3), tol=1e-3)
    assert run.displacement == pytest.approx(limit * np.exp(0.3j), rel=1e-3)
    assert (run.mean_power, run.performance, run.to_dict()["mean_power"]) == (np.inf, 0, None)
    fading = am.swim(square.with_slip(lambda s, t: np.sin(2 * TAU * s)), tol=1e-3)
    assert 1 < fading.mean_power < 100


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda s, t: 1.0 * (s < 0.3), "jumps"),
        (lambda s, t: s, "s = 0 and s = 1"),
        (lambda s, t: 1j * s, "real"),
        (lambda s, t: [1, 2], "one speed for each"),
        (3, "function of s and t"),
        (lambda s: s, "function of s and t"),
        (np.sin, "function of s and t"),
        (lambda s, t: np.sin(TAU * s) * (t < 0.5), r"The slip jumps.* at t = 0\.5\. .*np\.tanh"),
    ],
)
def test_bad_slips_are_named(slip, message):
    with pytest.raises(am.InputError, match=message):
        am.strokes.squirmer().with_slip(slip)
