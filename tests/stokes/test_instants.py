"""Free swimming at one instant: reference values, closed forms, and another method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import amoeboid as am
import references
from geometry import circle, laurent, laurent_slope
from stokeslet import Layer
from strategies import angles, generators, instants, mild_shape, normal, wild_shape

MODELS = [{}, {"membrane": "uniform"}, {"free_spin": True}]
models = st.sampled_from(MODELS)


def motion(flow):
    return flow.velocity, flow.angular_velocity, flow.power


def assert_motion(flow, velocity, angular_velocity, power, tol=1e-10):
    assert motion(flow) == pytest.approx((velocity, angular_velocity, power), rel=tol, abs=tol)


@pytest.mark.parametrize("method", ["auto", "lu", "cg"])
@pytest.mark.parametrize("membrane", ["conformal", "uniform"])
@pytest.mark.parametrize("case", references.cases("instants"))
def test_reference_instants(case, membrane, method):
    known = case[membrane]
    expected = complex(*known["velocity"]), known["angular_velocity"], known["power"]
    shape, rate = case["coefficients"], case["rate"]
    assert_motion(am.solve(shape, rate, membrane, method=method), *expected)
    batch = am.solve_many([shape], [rate], membrane=membrane, method=method)
    assert np.ravel(batch) == pytest.approx(expected, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 12, 13, 20])
def test_a_stokeslet_layer_swims_alike(order):
    rng, sigma = np.random.default_rng(order), circle(320)
    shape, rate = wild_shape(rng, order, margin=0.15), normal(rng, order + 2)
    layer, deformation = Layer(laurent(shape, sigma)), laurent(rate, sigma)
    spin = 1j * sigma * laurent_slope(shape, sigma)
    assert_motion(am.solve(shape, rate), *motion(layer.swim(deformation)))
    assert_motion(am.solve(shape, rate, "uniform"), *motion(layer.swim_uniformly(deformation)))
    assert_motion(
        am.solve(shape, rate, free_spin=True), *motion(layer.swim_with_free_mode(deformation, spin))
    )

    def arbitrary(s):
        return np.exp(s**2) + 1j / (s - 0.4j) + np.cos(3 * s.real)

    flow, other = am.solve(shape, boundary_velocity=arbitrary), layer.swim(arbitrary(sigma))
    assert_motion(flow, *motion(other))
    assert_allclose(flow.traction(320), other.traction, atol=1e-8 * abs(other.traction).max())
    points = shape[1] + shape[0] * np.array([3, 10, 100]) * circle(3)
    fields = flow.velocity_at(points), flow.pressure_at(points), flow.vorticity_at(points)
    assert_allclose(fields, other.fields_at(points), rtol=0, atol=1e-10)


@given(st.floats(2, 5), st.floats(-0.6, 0.6), st.floats(-0.6, 0.6), generators, st.floats(0.1, 9))
def test_two_modes(a, b, c, rng, viscosity):
    da, db, dc = rng.normal(size=3)
    flow = am.solve([a, 0, b, c], [da, 0, db, dc], viscosity=viscosity)
    assert_motion(flow, c * db / a, 0, 4 * np.pi * viscosity * (da**2 + db**2 + 2 * dc**2), 1e-13)


@given(generators, st.integers(1, 300), st.floats(0.1, 10))
def test_squirming_circle(rng, modes, radius):
    slip, n = rng.normal(size=modes), np.arange(1, modes + 1)
    flow = am.solve(
        [radius], boundary_velocity=lambda s: 1j * s * (np.sin(np.angle(s)[:, None] * n) @ slip)
    )
    assert_motion(flow, slip[0] / 2, 0, 2 * np.pi * n @ slip**2)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", [[2, 0], [2, 0, 0, 0]])
def test_on_a_circle_no_membrane_treads(shape, model):
    rate = np.zeros(len(shape), complex)
    rate[:2] = 0.5 + 3j, 1j
    assert_motion(am.solve(shape, rate, **model), -1j, -1.5, np.pi, 1e-14)


@given(instants(), st.complex_numbers(max_magnitude=5), st.floats(-5, 5), models)
def test_rigid_motion_is_cancelled_for_free(instant, velocity, omega, model):
    rate = 1j * omega * instant[0]
    rate[1] += velocity
    assert_motion(am.solve(instant[0], rate, **model), -velocity, -omega, 0)


@given(instants(least_order=1), st.sampled_from(MODELS[1:]))
def test_turning_the_labels_moves_nothing_unless_the_membrane_follows_them(instant, model):
    shape, rate = instant
    spin = 1j * (1 - np.arange(len(shape))) * shape
    assert_motion(am.solve(shape, rate + spin, **model), *motion(am.solve(shape, rate, **model)))


@given(instants(), models, st.complex_numbers(max_magnitude=100))
def test_translation(instant, model, shift):
    shape, rate = instant
    u, omega, power = motion(am.solve(shape, rate, **model))
    shape[1] += shift
    assert_motion(am.solve(shape, rate, **model), u - 1j * omega * shift, omega, power)


@given(instants(), models, angles)
def test_rotation(instant, model, angle):
    u, omega, power = motion(am.solve(*instant, **model))
    turn = np.exp(1j * angle)
    assert_motion(am.solve(*(turn * np.array(instant)), **model), turn * u, omega, power)


@given(instants(), models)
def test_mirroring(instant, model):
    u, omega, power = motion(am.solve(*instant, **model))
    assert_motion(am.solve(*np.conj(instant), **model), np.conj(u), -omega, power)


@given(instants(), models, st.integers(-30, 30), st.integers(-30, 30))
def test_scaling(instant, model, size_exponent, speed_exponent):
    (shape, rate), size, speed = instant, 10.0**size_exponent, 10.0**speed_exponent
    u, omega, power = motion(am.solve(size * shape, speed * rate, **model))
    assert_motion(am.solve(shape, rate, **model), u / speed, omega * size / speed, power / speed**2)


@given(instants(), models, angles)
def test_relabelling(instant, model, angle):
    labels = np.exp(1j * angle * (1 - np.arange(len(instant[0]))))
    assert_motion(am.solve(*(labels * instant), **model), *motion(am.solve(*instant, **model)))


@given(instants(), models, st.integers(1, 400))
def test_padding_with_zeros(instant, model, zeros):
    padded = np.pad(instant, [(0, 0), (0, zeros)])
    assert_motion(am.solve(*padded, **model), *motion(am.solve(*instant, **model)))


@given(instants(least_order=1))
def test_power_is_positive_and_freedom_lowers_it(instant):
    assert 0 < am.solve(*instant, free_spin=True).power <= am.solve(*instant).power * (1 + 1e-13)


@given(instants())
def test_a_rate_may_be_given_as_a_boundary_velocity(instant):
    shape, rate = instant
    flow = am.solve(shape, boundary_velocity=lambda sigma: laurent(rate, sigma))
    assert_motion(flow, *motion(am.solve(shape, rate)))


@pytest.mark.parametrize("n", [127, 128, 255, 256, 257])
def test_a_fast_slip_is_not_aliased(n):
    flow = am.solve([1], boundary_velocity=lambda s: 1j * s * (s**n).imag)
    assert_motion(flow, 0, 0, 2 * np.pi * n)


def test_a_jump_in_the_boundary_velocity_warns():
    with pytest.warns(am.AmoeboidWarning, match="not smooth"):
        am.solve([1], boundary_velocity=lambda s: 1j * s * np.sign(s.imag - 0.1))


@pytest.mark.parametrize("order", [*range(16), 96, 97, 98, 99, 100, 321, 322, 700])
def test_lu_and_conjugate_gradients_agree(order):
    rng = np.random.default_rng(order)
    barry = am.strokes.barry(order, sides="one") if order > 20 else None
    shape = barry.shape(30) if barry else wild_shape(rng, order, 0.01) if order else [1j, 1]
    rate = normal(rng, order + 2)
    lu, cg = (am.solve(shape, rate, method=method) for method in ("lu", "cg"))
    assert_motion(cg, *motion(lu), 1e-11)
    assert_allclose(cg.phi_coefficients, lu.phi_coefficients, rtol=0, atol=1e-11)


def test_a_very_high_order_agrees_with_the_low_one_that_it_hardly_changes():
    rng = np.random.default_rng(0)
    shape, rate = wild_shape(rng, 30), normal(rng, 32)
    long_shape = np.append(shape, 1e-22 * normal(rng, 20_000))
    assert_motion(am.solve(long_shape, np.pad(rate, (0, 20_000))), *motion(am.solve(shape, rate)))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("order", [0, 5, 30])
def test_a_batch_is_its_rows_on_any_number_of_threads(model, order):
    rng = np.random.default_rng(order)
    shapes = np.array([mild_shape(rng, order, rng.uniform(0.1, 0.99)) for _ in range(150)])
    rates = normal(rng, *shapes.shape)
    one, *others = (am.solve_many(shapes, rates, n, viscosity=2, **model) for n in (1, 2, 7))
    assert all(np.array_equal(one, other) for other in others)
    for k in (0, 77, 149):
        assert_motion(am.solve(shapes[k], rates[k], viscosity=2, **model), *np.array(one)[:, k])


@pytest.mark.parametrize("threads", [1, 4])
def test_a_batch_names_its_first_invalid_row(threads):
    shapes = np.tile([1, 0, 0.2, 0.1], (5000, 1))
    shapes[[3210, 3211, 4999], 3] = 0.6
    with pytest.raises(am.InvalidShapeError, match="In row 3210"):
        am.solve_many(shapes, shapes, threads)


def test_the_centre_velocity_does_not_depend_on_the_origin():
    shape, rate = np.array([3, 0, 0.6, 0.3j]), [0, 0, 1j, 0.5]
    here, there = am.solve(shape, rate), am.solve(shape + np.array([0, 40 - 7j, 0, 0]), rate)
    assert abs(there.velocity - here.velocity) > 1
    assert there.center_velocity == pytest.approx(here.velocity, abs=1e-12)


def test_shapes_serve_as_rows_of_coefficients():
    shape, rate = am.Shape([3, 0, 0.6, 0.3j]), [0, 0, 1j, 0.5]
    assert am.solve_many([shape], [rate]).power[0] == pytest.approx(am.solve(shape, rate).power)
