import numpy as np
import pytest

import amoeboid as am
import references

CASES = {case["name"]: case for case in references.cases("bodies")}


@pytest.mark.parametrize(
    ("stroke", "name", "tol"),
    [
        (lambda: am.strokes.worm(2, 0.1, period=4), "worm, aspect 20", 1e-6),
        (lambda: am.strokes.purcell(6, 0.2, period=4), "Purcell", 1e-3),
    ],
)
def test_the_classics_at_twice_the_size_and_a_quarter_of_the_tempo(stroke, name, tol):
    run, case = am.swim(stroke(), tol=tol), CASES[name]
    assert run.displacement == pytest.approx(2 * complex(*case["centroid_displacement"]), rel=tol)
    assert run.mean_power == pytest.approx(case["mean_power"] / 4, rel=tol)


def test_the_squirmer():
    run = am.swim(am.strokes.squirmer(2, -3, radius=5))
    assert (run.displacement, run.mean_power) == pytest.approx((1, 2 * np.pi * (4 + 18)))


def test_pushmepullyou_holds_its_area_and_swims_forwards():
    run = am.swim(am.strokes.pushmepullyou(), tol=1e-3)
    assert run.area_change < 1e-10
    assert run.displacement.real > 0.3


def test_a_sweep_takes_them_and_resumes(tmp_path):
    grid = {"width": [0.05, 0.1], "tol": 1e-2}
    first, again = (am.sweep(am.strokes.worm, grid, path=tmp_path / "a.csv") for _ in range(2))
    assert first["mean_speed"].tolist() == again["mean_speed"].tolist()
    assert first["mean_speed"][0] > first["mean_speed"][1] > 0
    assert np.isnan(again["order"]).all()
