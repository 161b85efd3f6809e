"""The skeleton cells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amoeboid as am
import references


@pytest.mark.parametrize(
    "case", references.cases("strokes"), ids=lambda c: f"{c['name']}-{c['order']}-{c['membrane']}"
)
def test_reference_strokes(case):
    sizes = {name: case[name] for name in ("length", "width", "height", "sides", "order")}
    run = am.swim(am.strokes.amoeba(period=1, **sizes), membrane=case["membrane"])
    assert run.displacement == pytest.approx(complex(*case["displacement"]), rel=1e-6)
    assert run.rotation == pytest.approx(case["rotation"], rel=1e-6, abs=1e-10)
    assert run.mean_power == pytest.approx(case["mean_power"], rel=1e-6)
    assert run.mean_area == pytest.approx(case["mean_area"], rel=1e-6)


@pytest.mark.parametrize(
    ("cell", "period", "displacement"),
    [(am.strokes.barry, 90, 4.866260739), (am.strokes.van_haastert, 60, 2.272053048)],
)
def test_the_papers_cells_by_default(cell, period, displacement):
    run = am.swim(cell())
    assert run.mean_speed == pytest.approx(displacement / period, rel=1e-6)
    assert (run.order, run.membrane, run.closed) == (30, "conformal", False)
    assert "closed=True" in run.notes[0]


@pytest.mark.parametrize(
    "changes",
    [{}, {"grow": False}, {"sides": "one"}, {"closed": True}, {"sides": "alternate", "height": 5}],
)
def test_shapes_and_rates_are_those_of_the_skeletons_own_map(changes):
    stroke = am.strokes.barry(80, **changes)
    for t in (1, 37, 71):
        near = np.array(
            [
                am.exterior_map(stroke.skeleton(s), 1e-13).shape(80).coefficients
                for s in t + 2e-3 * np.arange(-2, 3)
            ]
        )
        near[:, 1] = 0
        assert_allclose(stroke.shape(t).coefficients, near[2], rtol=0, atol=1e-9)
        assert_allclose(stroke.rate(t), [1, -8, 0, 8, -1] @ near / 24e-3, rtol=0, atol=1e-8)


@pytest.mark.parametrize("closed", [False, True])
def test_alternating_is_one_side_and_then_its_mirror_image(closed):
    one = am.swim(am.strokes.barry(20, sides="one", period=45, closed=closed))
    both = am.swim(am.strokes.barry(20, sides="alternate", closed=closed))
    expected = one.displacement + np.exp(1j * one.rotation) * one.displacement.conjugate()
    assert both.displacement == pytest.approx(expected, rel=1e-8)
    assert both.rotation == pytest.approx(0, abs=1e-9)
    assert both.mean_power == pytest.approx(one.mean_power, rel=1e-8)
    assert both.closed == closed


def test_the_one_sided_cell_swims_in_a_circle():
    run = am.swim(am.strokes.barry(10, sides="one"), cycles=35)
    centre = run.displacement_per_cycle / (1 - np.exp(1j * run.rotation_per_cycle))
    assert_allclose(abs(run.path[::128] - centre), abs(centre), rtol=1e-12)
    assert abs(run.displacement) < 0.1


@pytest.mark.parametrize("sides", ["both", "one", "alternate"])
def test_a_closed_stroke_is_a_bare_rod_between_protrusions(sides):
    stroke = am.strokes.barry(20, sides=sides, closed=True)
    rod = stroke.shape(0).coefficients
    assert abs(rod[1::2]).max() < 1e-9
    for t in (45 - 1e-9, 45, 90) if sides == "alternate" else (90,):
        assert_allclose(stroke.shape(t).coefficients, rod, rtol=0, atol=1e-8)
    run = am.swim(stroke)
    assert (run.closed, run.notes) == (True, ())
    assert run.displacement.real > 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"length": 7}, r"does not fit at t = 0.*length"),
        ({"height": 12}, r"does not fit at t = 18\.64.*Lower height"),
        ({"height": 24, "sides": "alternate"}, r"does not fit at t = 9\.3"),
        ({"protrusion_width": 0.01}, r"At t = .* s: .*cusp.*raise inflate"),
        ({"closed": True, "grow": False}, "leave grow on"),
        ({"height": -1}, "height"),
        ({"width": np.nan}, "width"),
        ({"sides": "left"}, "sides"),
    ],
)
def test_bad_cells(changes, message):
    with pytest.raises(am.InputError, match=message):
        am.swim(am.strokes.barry(**changes))


def test_the_tallest_protrusion_that_fits_just_reaches_the_end_cap():
    low, high = 3, 12
    for _ in range(30):
        middle = (low + high) / 2
        try:
            stroke, low = am.strokes.barry(height=middle), middle
        except am.InputError:
            high = middle
    walls = [np.diff(stroke.skeleton(t)[5:7].real)[0] for t in np.linspace(0, 45, 500)]
    assert -1e-4 < max(walls) < 0
