import functools
import math
import pickle
import sys
import warnings

import numpy as np
import pytest

import amoeboid as am
from amoeboid._base.errors import warn


def test_rows_are_in_grid_order_and_match_the_closed_form(wave):
    table = am.sweep(wave, {"size": np.array([5, 4]), "a": (0.2, 0.5), "cycles": range(1, 3)})
    size, a, cycles = table["size"], table["a"], table["cycles"]
    assert len(table) == 8
    assert size.tolist() == [5] * 4 + [4] * 4
    assert cycles.tolist() == [1, 2] * 4
    np.testing.assert_allclose(table["displacement_x"], cycles * np.pi * a**2 / size, rtol=1e-8)
    np.testing.assert_allclose(table["mean_power"], 24 * np.pi**3 * a**2, rtol=1e-8)
    assert set(table["membrane"]) == {"conformal"}


def test_a_row_holds_exactly_what_swim_gives():
    options = {"membrane": "uniform", "viscosity": 2.5, "cycles": 3, "tol": 1e-5}
    (row,) = am.sweep(am.strokes.barry, {"order": [10], "sides": "one", **options})
    run = am.swim(am.strokes.barry(10, sides="one"), **options)
    for name in ("displacement", "centroid_displacement"):
        assert complex(row[f"{name}_x"], row[f"{name}_y"]) == getattr(run, name)
    for name in ("rotation", "mean_speed", "mean_power", "performance", "drag", "error", "period"):
        assert row[name] == getattr(run, name)
    assert (row["name"], row["length_unit"], row["failure"]) == ("Barry's cell", "μm", "")


def test_a_stroke_serves_when_only_swims_arguments_vary(wave):
    power = am.sweep(wave(0.5), {"viscosity": [1, 2]})["mean_power"]
    assert power[1] == 2 * power[0]


def test_a_function_that_names_one_of_swims_arguments_gets_it_too(wave):
    (row,) = am.sweep(lambda viscosity: wave(viscosity), {"viscosity": [0.5]})
    assert row["mean_power"] == pytest.approx(24 * np.pi**3 * 0.5**3)


def test_failing_points_become_rows(wave):
    with pytest.warns(am.AmoeboidWarning, match="2 of 3 points failed"):
        table = am.sweep(lambda x: wave(1 / x), {"x": [0, 0.5, 2]})
    assert "ZeroDivisionError" in table[0]["failure"]
    with pytest.raises(am.InvalidShapeError) as refusal:
        am.swim(wave(2))
    assert table[1]["failure"] == str(refusal.value)
    assert np.isnan(table["drag"]).tolist() == [True, True, False]
    assert "3 points, 2 failed" in repr(table)


def test_each_row_carries_its_own_warnings_even_where_warnings_are_errors(wave):
    def noisy(a):
        if a > 0.5:
            warn(f"Mind {a}.")
        return wave(a)

    filters, show = list(warnings.filters), warnings.showwarning
    with pytest.raises(am.AmoeboidWarning, match="1 of 1 points warned"):
        am.sweep(noisy, {"a": [0.6]})
    assert (warnings.filters, warnings.showwarning) == (filters, show)
    with pytest.warns(am.AmoeboidWarning, match="3 of 4 points warned"):
        table = am.sweep(noisy, {"a": [0.6, 0.1, 0.7, 1.0]})
    assert table["warnings"][:3].tolist() == ["Mind 0.6.", "", "Mind 0.7."]
    assert table["warnings"][3].startswith("Mind 1.0. The area changes by")


@pytest.mark.parametrize(
    ("stroke", "grid", "message"),
    [
        (am.strokes.barry, {"hieght": [1]}, "Did you mean 'height'"),
        (functools.partial(am.strokes.van_haastert, height=2), {"ordr": [1]}, "mean 'order'"),
        (lambda **given: am.strokes.barry(**given), {"hieght": [1]}, "no parameter 'hieght'"),
        (am.strokes.barry(), {"order": [10]}, "no parameter 'order'"),
        (lambda a, b: None, {"a": [1]}, "needs b"),
        (lambda drag: None, {"drag": [1]}, "column of the results"),
        ("barry", {"order": [10]}, "must be a function"),
        (am.strokes.barry, {}, "must map names"),
        (am.strokes.barry, {"order": []}, "no values"),
        (am.strokes.barry, {"order": [10, 10.0]}, "twice"),
        (am.strokes.barry, {"order": {10, 20}}, "must be a list"),
        (am.strokes.barry, {"height": [math.nan]}, "finite"),
        (am.strokes.barry, {"membrane": ["unifrom"]}, "must be one of"),
        (am.strokes.barry, {"order": range(10**4), "length": range(10**4)}, "past the limit"),
        (am.strokes.barry, {"order": range(10**30)}, "past the limit"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(stroke, grid, message, swims, tmp_path):
    with pytest.raises(am.InputError, match=message):
        am.sweep(stroke, grid, path=tmp_path / "out.csv")
    assert not swims
    assert not list(tmp_path.iterdir())


def test_a_bad_path_or_executor_is_refused_before_any_work(wave, swims, tmp_path):
    with pytest.raises(am.InputError, match="folder does not exist"):
        am.sweep(wave, {"a": [0.1]}, path=tmp_path / "no" / "out.csv")
    with pytest.raises(am.InputError, match="path="):
        am.sweep(wave, {"a": [0.1]}, "out.csv")
    assert not swims


def test_the_table_converts_pickles_and_keeps_text_as_text(wave, tmp_path, monkeypatch):
    table = am.sweep(wave, {"a": [0.1, 0.2], "name": "=<b>1"})
    assert list(pickle.loads(pickle.dumps(table))) == list(table)
    assert "=<b>1: 2 points" in repr(table)
    assert "<b>" not in table._repr_html_()
    table.to_csv(tmp_path / "out.csv")
    assert "\n0.1,'=<b>1," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    with pytest.raises(am.InputError, match="mean_speed"):
        table["speed"]
    assert table.to_pandas().to_dict("records") == list(table)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(am.AmoeboidError, match="pip install pandas"):
        table.to_pandas()


def test_a_long_table_prints_its_ends(wave):
    with pytest.warns(am.AmoeboidWarning):
        lines = repr(am.sweep(wave(), {"cycles": range(-100, 0)})).splitlines()
    assert len(lines) < 40
    assert [lines[k].split()[0] for k in (2, 12, 22)] == ["-100", "…", "-1"]
