"""The control matrices, and exact gradients against finite differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import amoeboid as am
from strategies import generators, instants, mild_shape, normal


def values(shapes, rates, viscosity):
    u, omega, power = am.solve_many(shapes, rates, viscosity=viscosity)
    return np.stack([u.real, u.imag, omega, power], axis=1)


def check_gradients(shape, rate, directions, method="auto"):
    found = am.gradients([shape], [rate], viscosity=2.5, method=method)
    assert_allclose(found.values, values([shape], [rate], 2.5), rtol=1e-11, atol=1e-11)
    step = 1e-4 * abs(shape[0])
    steps = step * np.array([-2, -1, 1, 2])[:, None, None] * directions
    steps, weights = steps.reshape(-1, len(shape)), np.array([1, -8, 8, -1]) / (12 * step)
    for gradient, moved in [
        (found.by_shape[0], (shape + steps, rate + 0 * steps)),
        (found.by_rate[0], (shape + 0 * steps, rate + steps)),
    ]:
        differences = np.tensordot(weights, values(*moved, 2.5).reshape(4, -1, 4), 1)
        assert_allclose((directions @ gradient.conj().T).real, differences, rtol=1e-7, atol=1e-7)


@given(instants(), st.sampled_from(["lu", "cg"]))
def test_every_entry_of_the_gradients(instant, method):
    unit = np.diag(1 / np.arange(1, len(instant[0]) + 1))
    check_gradients(*instant, np.vstack([unit, 1j * unit]), method)


@pytest.mark.parametrize("order", [47, 49, 96, 99, 160, 330, 1000])
def test_gradients_at_high_orders(order):
    rng, stroke = np.random.default_rng(order), am.strokes.barry(order, sides="one")
    directions = normal(rng, 3, order + 2) / np.arange(1, order + 3) / order**0.5 / 10
    check_gradients(stroke.shape(30).coefficients, stroke.rate(30), directions)


def test_gradients_do_not_depend_on_the_batch_or_the_threads():
    rng = np.random.default_rng(0)
    shapes, rates = np.array([mild_shape(rng, 15) for _ in range(300)]), normal(rng, 300, 17)
    one, many = am.gradients(shapes, rates, 1), am.gradients(shapes, rates, 5)
    last = am.gradients(shapes[-1:], rates[-1:])
    for a, b, c in zip(one, many, last, strict=True):
        assert np.array_equal(a, b)
        assert np.array_equal(a[-1:], c)


def test_gradients_check_their_shapes():
    with pytest.raises(am.InvalidShapeError, match="In row 1"):
        am.gradients([[1, 0, 0, 0.1], [1, 0, 0, 0.6]], np.ones((2, 4)))


@given(instants(most_order=40), st.floats(0.1, 10))
def test_the_matrices_give_the_motion_and_the_power(instant, viscosity):
    shape, rate = instant
    connection, metric = am.control_matrices(shape, viscosity)
    r = rate.view(float)
    expected = values([shape], [rate], viscosity)[0]
    assert_allclose([*connection @ r, r @ metric @ r], expected, rtol=1e-11, atol=1e-11)
    by_rate = am.gradients([shape], [rate], viscosity=viscosity).by_rate[0].view(float)
    assert_allclose(by_rate, [*connection, 2 * metric @ r], rtol=1e-10, atol=1e-10)


@given(generators, st.integers(0, 30))
def test_the_metric_is_symmetric_and_only_rigid_motions_are_free(rng, order):
    shape = mild_shape(rng, order)
    metric = am.control_matrices(shape).metric
    assert_allclose(metric, metric.T, rtol=0, atol=1e-12)
    eigenvalues = np.linalg.eigvalsh(metric)
    assert abs(eigenvalues[:3]).max() < 1e-11
    assert eigenvalues[3] > 1e-2
    assert abs(metric @ (1j * shape).view(float)).max() < 1e-11
