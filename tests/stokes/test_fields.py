"""The flow around a swimmer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amoeboid as am
from geometry import circle, dilated, distance_to_polygon, inside_polygon, laurent, laurent_slope
from stokeslet import differentiate, dot
from strategies import normal, slot, wild_shape

VISCOSITY = 1.7


def make_flow(name):
    rng = np.random.default_rng(3)
    if name == "barry":
        stroke = am.strokes.barry(80)
        return am.solve(stroke.shape(30), stroke.rate(30), viscosity=VISCOSITY)
    if name == "creek":
        shape = dilated(am.exterior_map(1j**0.3 * slot(1.5)).coefficients(80), 1.02)
    else:
        shape = wild_shape(rng, 7) if name != "circle" else np.array([2j, 1])
    rate = normal(rng, len(shape)) / np.arange(1, len(shape) + 1) ** 2
    if name == "prescribed":
        return am.solve(shape, viscosity=VISCOSITY, boundary_velocity=lambda s: np.exp(s + 1j / s))
    return am.solve(shape, rate, "uniform" if name == "uniform" else "conformal", VISCOSITY)


@pytest.fixture(
    scope="module", params=["circle", "conformal", "uniform", "prescribed", "barry", "creek"]
)
def flow(request):
    return make_flow(request.param)


def image(flow, zeta):
    return laurent(flow.shape.coefficients, zeta)


def boundary_integral(flow, values):
    """∮ values ds"""
    speed = np.abs(laurent_slope(flow.shape.coefficients, circle(len(values))))
    return 2 * np.pi * np.mean(values * speed)


def area_rate(flow):
    outward = -1j * differentiate(flow.shape.boundary(4096))
    return 2 * np.pi * dot(outward, flow.boundary_velocity(4096)).mean()


def gradient(field, z, step):
    """∂/∂x and ∂/∂y, to sixth order."""
    offsets, weights = np.array([-3, -2, -1, 1, 2, 3]), np.array([-1, 9, -45, 45, -9, 1]) / 60
    return [field(z[:, None] + unit * step[:, None] * offsets) @ weights / step for unit in (1, 1j)]


def probes(flow):
    """Points in the fluid, off the cut, and a step for differences at each."""
    zeta = -np.outer([1.02, 1.3, 5], np.exp(1j * np.linspace(0.2, 6.1, 40))).ravel()
    zeta *= np.exp(-1j * np.angle(flow.shape.coefficients[0]))
    return image(flow, zeta), 3e-3 * (abs(zeta) - 1) * abs(
        laurent_slope(flow.shape.coefficients, zeta)
    )


def assert_close(actual, expected, tol):
    assert_allclose(actual, expected, rtol=0, atol=tol * np.abs(expected).max(), equal_nan=False)


@pytest.mark.parametrize("distance", [0, 1e-13, 1e-9])
def test_no_slip(flow, distance):
    sigma, expected = circle(500), flow.boundary_velocity(500)
    outward = sigma * laurent_slope(flow.shape.coefficients, sigma)
    z = flow.shape.boundary(500) + distance * outward / abs(outward)
    shear = abs(flow.traction(500)).max() + abs(differentiate(expected) / outward).max()
    assert abs(flow.velocity_at(z) - expected).max() < 1e-11 + 3 * distance * shear


def test_the_boundary_moves_with_the_rate_and_the_rigid_motion():
    rng = np.random.default_rng(0)
    shape, rate = wild_shape(rng, 9), normal(rng, 11)
    for membrane in ("conformal", "uniform"):
        flow, sigma = am.solve(shape, rate, membrane), circle(2048)
        rigid = flow.velocity + 1j * flow.angular_velocity * laurent(shape, sigma)
        slip = flow.boundary_velocity(2048) - rigid - laurent(rate, sigma)
        tangent = differentiate(laurent(shape, sigma))
        assert abs(dot(1j * tangent, slip) if membrane == "uniform" else slip).max() < 1e-9
    assert np.ptp((differentiate(flow.boundary_velocity(2048)) / tangent).real) < 1e-7


def test_stokes_equations(flow):
    z, step = probes(flow)
    by_x, by_y = gradient(flow.velocity_at, z, step)
    assert abs(by_x.real + by_y.imag).max() < 1e-8 * abs(by_x).max()
    assert abs(by_x.imag - by_y.real - flow.vorticity_at(z)).max() < 1e-8 * abs(by_x).max()
    # ∇p = μ Δu, and Δu = i ∇ω for a flow without divergence.
    p_x, p_y = gradient(flow.pressure_at, z, step)
    w_x, w_y = gradient(flow.vorticity_at, z, step)
    assert_close(p_x + 1j * p_y, VISCOSITY * 1j * (w_x + 1j * w_y), 1e-8)


def test_no_force_no_torque_and_the_work_of_the_traction(flow):
    traction, z = flow.traction(8192), flow.shape.boundary(8192)
    scale = boundary_integral(flow, abs(traction))
    assert abs(boundary_integral(flow, traction)) < 1e-12 * scale
    assert abs(boundary_integral(flow, dot(1j * z, traction))) < 1e-12 * scale * abs(z).max()
    work = -boundary_integral(flow, dot(traction, flow.boundary_velocity(8192)))
    assert work == pytest.approx(flow.power, rel=1e-11)


def test_traction_is_the_stress_of_the_fields(flow):
    z, slope = flow.shape.boundary(8192), 1j * laurent_slope(flow.shape.coefficients, circle(8192))
    slope *= circle(8192)
    tangent, along = slope / abs(slope), differentiate(flow.boundary_velocity(8192)) / abs(slope)
    stress = (1j * flow.pressure_at(z[::16]) + VISCOSITY * flow.vorticity_at(z[::16])) * tangent[
        ::16
    ]
    assert_close(flow.traction(512), stress + 2j * VISCOSITY * along[::16], 1e-8)


def test_the_stream_function_gives_the_velocity(flow):
    z, step = probes(flow)
    by_x, by_y = gradient(flow.stream_function_at, z, step)
    assert_close(by_y - 1j * by_x, flow.velocity_at(z), 1e-8)


@pytest.mark.parametrize("radius", [1.001, 2, 1e4])
def test_the_stream_function_jumps_at_its_cut_by_the_rate_of_the_area(flow, radius):
    on_cut = -radius * np.exp(-1j * np.angle(flow.shape.coefficients[0]))
    above, below = flow.stream_function_at(image(flow, on_cut * np.exp([-1e-10j, 1e-10j])))
    assert above - below == pytest.approx(area_rate(flow), abs=1e-7)


@pytest.mark.parametrize("radius", [1.05, 2, 1e3, 1e9])
def test_phi_and_psi_give_the_fields_near_and_far(flow, radius):
    zeta, phi = radius * circle(200), np.append([0, 0], flow.phi_coefficients)
    psi = laurent(np.append([0, 0], flow.psi_coefficients(900)), zeta)
    z, slope = (
        image(flow, zeta),
        laurent_slope(phi, zeta) / laurent_slope(flow.shape.coefficients, zeta),
    )
    assert_close(flow.velocity_at(z), laurent(phi, zeta) - z * slope.conj() - psi.conj(), 1e-11)
    found = flow.pressure_at(z) / VISCOSITY + 1j * flow.vorticity_at(z)
    assert_close(found, -4 * slope.conj(), 1e-11)


@pytest.mark.parametrize("distance", [50, 1e3, 1e6, 1e9])
def test_the_same_flux_and_no_circulation_far_away(flow, distance):
    z = distance * circle(256)
    velocity = flow.velocity_at(z)
    assert abs(velocity).max() * distance < 100 * abs(flow.boundary_velocity()).max()
    assert 2 * np.pi * np.mean(z.conj() * velocity) == pytest.approx(area_rate(flow), abs=1e-10)


@pytest.mark.parametrize("gap", [1e-9, 1e-6, 1e-3])
def test_points_close_to_the_wall_find_their_own_preimage(flow, gap):
    zeta, phi = (1 + gap) * circle(997), np.append([0, 0], flow.phi_coefficients)
    slope = laurent_slope(phi, zeta) / laurent_slope(flow.shape.coefficients, zeta)
    found = flow.pressure_at(image(flow, zeta))
    assert_close(found, -4 * VISCOSITY * slope.real, 1e-10)
    assert np.isnan(flow.pressure_at(image(flow, circle(997) / (1 + gap)))).all()


def test_nan_exactly_inside(flow):
    outline = image(flow, circle(800))
    x, y = (np.linspace(v.min() - 0.3, v.max() + 0.3, 40) for v in (outline.real, outline.imag))
    z = x + 1j * y[:, None]
    clear, inside = distance_to_polygon(z, outline) > 2e-3, inside_polygon(z, outline)
    for field in (flow.velocity_at, flow.pressure_at, flow.vorticity_at, flow.stream_function_at):
        values = field(z, threads=1)
        assert np.array_equal(np.isfinite(values)[clear], ~inside[clear])
        assert np.array_equal(values, field(z, threads=3), equal_nan=True)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e6 - 2e6j)])
def test_fields_follow_the_body_to_any_size_and_place(scale, shift):
    rng = np.random.default_rng(1)
    shape, rate = wild_shape(rng, 12), normal(rng, 14)
    z, moved = laurent(shape, 1.01 * circle(50)), scale * shape
    moved[1] += shift
    here, there = am.solve(shape, rate), am.solve(moved, rate)
    tol = 1e-11 + 1e-13 * abs(shift)
    assert_close(there.velocity_at(scale * z + shift), here.velocity_at(z), tol)
    assert_close(there.pressure_at(scale * z + shift) * scale, here.pressure_at(z), tol)
    assert_close(
        there.stream_function_at(scale * z + shift) / scale, here.stream_function_at(z), tol
    )
