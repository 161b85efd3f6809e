"""What holds for every scene."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import amoeboid as am
from scenes.stage import circle, ellipse, numbers, stroke

few = settings(max_examples=settings.default.max_examples // 6)
angles = st.floats(-3, 3)
BOUNDARIES = {
    "open": (None, 0),
    "wall": (am.Wall(), 2.2j),
    "channel": (am.Channel(4.4), 0),
    "chamber": (am.Chamber(ellipse(6, 3.2)), 0),
}
boundaries = st.sampled_from(list(BOUNDARIES))


@st.composite
def layouts(draw):
    """The places and headings of three bodies that fit in every boundary, and a time."""
    shifts = [complex(draw(st.floats(-0.15, 0.15)), draw(st.floats(-0.4, 0.4))) for _ in range(3)]
    places = np.array([0, 3, -3]) + shifts
    return places, [draw(angles) for _ in range(3)], draw(st.floats(0, 1))


def trio(layout, shift=0, turn=0, solver="conformal", membrane=None):
    (places, headings, _), spin = layout, np.exp(1j * turn)
    places, headings = shift + spin * places, np.add(headings, turn)
    return [
        am.Swimmer(stroke(solver), places[0], headings[0], membrane=membrane),
        am.Particle(ellipse(0.9, 0.5, places[1], headings[1], solver), spin * (1 - 2j), 0.7),
        am.Obstacle(ellipse(0.8, 0.6, places[2], headings[2], solver)),
    ]


@few
@given(layouts(), boundaries, st.floats(-1, 1))
def test_nothing_slips_on_any_boundary(layout, name, imposed):
    (boundary, shift), (places, headings, t) = BOUNDARIES[name], layout
    boundary = am.Channel(4.4, imposed) if name == "channel" else boundary
    shear = imposed * (name in ("open", "wall"))
    bodies = trio(layout, shift)
    flow = am.Scene(bodies, boundary, shear).solve(t)
    shapes = [stroke().shape(t), bodies[1].curve, bodies[2].curve]
    points = [shape.boundary(24) for shape in shapes]
    points[0] = places[0] + shift + np.exp(1j * headings[0]) * points[0]
    sigma = np.exp(2j * np.pi * np.arange(24) / 24)
    own = np.exp(1j * headings[0]) * sigma * np.polyval(stroke().rate(t)[::-1], 1 / sigma)
    for k, z in enumerate(points):
        rigid = flow.velocity[k] + 1j * flow.angular_velocity[k] * (z - places[k] - shift)
        assert_allclose(flow.velocity_at(z), rigid + own * (k == 0), rtol=0, atol=1e-8)
    x = np.linspace(-50, 50, 101)
    walls = {"wall": x, "channel": [x - 2.2j, x + 2.2j], "chamber": ellipse(6, 3.2).boundary(24)}
    assert_allclose(flow.velocity_at(walls.get(name, [])), 0, atol=1e-8)
    assert np.isnan(flow.velocity_at(places + shift)).all()
    assert np.isnan(flow.pressure_at(-4j)) == (name != "open")


@few
@given(layouts(), boundaries)
def test_mobility_is_symmetric_and_positive(layout, name):
    (boundary, shift), (places, headings, _) = BOUNDARIES[name], layout
    curves = [ellipse(1, 0.5, z + shift, angle) for z, angle in zip(places, headings, strict=True)]
    mobility = np.empty((6, 6))
    for column, loads in enumerate(np.eye(6).reshape(6, 2, 3)):
        pushed = [am.Particle(curves[k], [x, y], turn) for k, (x, y, turn) in enumerate(loads)]
        flow = am.Scene([*pushed, am.Obstacle(curves[2])], boundary).solve()
        motion = [flow.velocity.real, flow.velocity.imag, flow.angular_velocity]
        mobility[:, column] = np.ravel(np.transpose(motion)[:2])
    assert_allclose(mobility, mobility.T, rtol=0, atol=1e-9)
    assert np.linalg.eigvalsh(mobility).min() > 1e-3


@few
@given(layouts(), boundaries, st.complex_numbers(max_magnitude=100), angles, st.randoms())
def test_moving_turning_or_reordering_changes_nothing_else(layout, name, move, turn, random):
    (boundary, shift), t = BOUNDARIES[name], layout[2]
    expected = numbers(am.Scene(trio(layout, shift), boundary).solve(t))
    if name in ("wall", "channel"):
        move, turn = move.real, np.pi * (name == "channel" and turn > 0)
    if name == "chamber":
        boundary = am.Chamber(ellipse(6, 3.2, move, turn))
    order, bodies = random.sample(range(3), 3), trio(layout, shift + move, turn)
    found = numbers(am.Scene([bodies[k] for k in order], boundary).solve(t))
    expected[:, [0, 3]] *= np.exp(1j * turn)
    assert_allclose(found, expected[order], rtol=0, atol=5e-8)


@few
@given(layouts(), boundaries, st.sampled_from([None, "uniform"]))
def test_a_laurent_body_and_the_same_curve_agree(layout, name, membrane):
    boundary, shift = BOUNDARIES[name]
    laurent, curve = (
        am.Scene(trio(layout, shift, 0, solver, membrane), boundary).solve(layout[2])
        for solver in ("conformal", "curve")
    )
    assert_allclose(numbers(laurent), numbers(curve), rtol=0, atol=5e-8)


@few
@given(angles, st.floats(0, 1))
def test_a_far_walls_effect_falls_as_that_of_a_stresslets_image(heading, t):
    """A force-free body's flow falls as 1/r, and so does the velocity that its image brings."""
    alone = am.Scene([am.Swimmer(stroke(), 0, heading)]).solve(t)
    far = np.exp(2j * np.pi * np.arange(16) / 16) * 1e7
    stresslet = np.mean(alone.velocity_at(far) * far)
    for height in (100, 1000):
        flow = am.Scene([am.Swimmer(stroke(), 1j * height, heading)], am.Wall()).solve(t)
        change = (flow.velocity - alone.velocity)[0] * height
        assert change == pytest.approx(-1j * stresslet, abs=5 / height)


def test_a_disturbance_in_a_channel_dies_away_and_leaves_a_step_in_the_pressure():
    flow = am.Scene([am.Particle(circle(0.2j, 0.1), 1)], am.Channel(1)).solve()
    y = 1j * np.linspace(-0.5, 0.5, 21)
    sizes = [np.abs(flow.velocity_at(x + y)).max() for x in (1.5, 1.5 + np.pi / 2.2507)]
    assert np.log(sizes[0] / sizes[1]) == pytest.approx(4.2124 * np.pi / 2.2507, rel=0.01)
    # By reciprocity, the step is the speed at which a unit flux would carry the particle.
    carried = am.Scene([am.Particle(circle(0.2j, 0.1))], am.Channel(1, 1.5)).solve().velocity[0]
    assert_allclose(flow.pressure_at([-99, 99]), carried.real * np.array([-0.5, 0.5]), atol=1e-8)
    assert flow.stream_function_at(0.3 + 0.5j) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", BOUNDARIES)
def test_the_fields_obey_stokes_equations(name):
    boundary, shift = BOUNDARIES[name]
    boundary = am.Channel(4.4, 2) if name == "channel" else boundary
    layout = np.array([0, 3, -3]), [0.3, 1, 2], 0
    flow = am.Scene(trio(layout, shift), boundary, 0.5 * (name == "wall"), 3).solve(0.1)
    z, step = shift + np.array([1.8 + 1j, -1.8 - 1.5j, 4.5]), 1e-3

    def slopes(field):
        offsets, weights = step * np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / (12 * step)
        return [field(z[:, None] + way * offsets) @ weights for way in (1, 1j)]

    (ux, uy), (px, py) = slopes(flow.velocity_at), slopes(flow.pressure_at)
    (wx, wy), (sx, sy) = slopes(flow.vorticity_at), slopes(flow.stream_function_at)
    assert_allclose(ux - 1j * uy, 1j * flow.vorticity_at(z), atol=1e-7)
    assert_allclose(px + 1j * py, 3j * (wx + 1j * wy), atol=1e-7)
    assert_allclose(sy - 1j * sx, flow.velocity_at(z), atol=1e-7)


@pytest.mark.parametrize("solver", ["conformal", "curve"])
def test_a_lone_swimmers_fields_are_those_of_its_run(solver):
    ours = am.Scene([am.Swimmer(stroke(solver))]).solve(0)
    theirs, z = am.swim(stroke(solver), tol=1e-9).flow_at(0), np.array([2, 1.2j, -3 - 4j])
    for name in ("velocity_at", "pressure_at", "vorticity_at", "stream_function_at"):
        assert_allclose(getattr(ours, name)(z), getattr(theirs, name)(z), atol=1e-8)


@pytest.mark.parametrize("name", BOUNDARIES)
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_any_unit_of_length_gives_the_same_answer(name, unit):
    def solved(size):
        boundary, shift = BOUNDARIES[name]
        boundary = {"channel": am.Channel(4.4 * size), "chamber": am.Chamber(6 * size)}.get(
            name, boundary
        )
        pushed = am.Particle(ellipse(size, size / 2, size * shift, 1, "curve"), size, size**2)
        held = am.Obstacle(circle(size * (shift + 3), size))
        scene = dataclasses.replace(am.Scene([pushed, held]), boundary=boundary)
        return numbers(scene.solve()) / size ** np.array([1, 0, 2, 1, 2])

    assert_allclose(solved(unit), solved(1.0), rtol=0, atol=1e-9)
