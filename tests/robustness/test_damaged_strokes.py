"""A damaged saved stroke raises one of our errors, or swims to finite numbers."""

import contextlib
import copy
import functools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import amoeboid as am
from robustness.entries import made, numbers_in

pytestmark = [
    pytest.mark.filterwarnings("ignore::amoeboid.AmoeboidWarning"),
    pytest.mark.parametrize("kind", ["cell", "stroke", "movie"]),
]

MISSING = object()
NOT_NUMBERS = [MISSING, None, True, "", "x", [], [[]], {}, [1], np.nan, np.inf, 1e300, 10**400]
NUMBERS = [0, -1, 1e-300, 1e-40, 0.5, 1e40]


@functools.cache
def saved(kind):
    path = made().folder / f"{kind}-whole.json"
    getattr(made(), kind).save(path)
    return path.read_bytes()


def places(node, above=()):
    """The route to every entry, but in a list only to the first and the last."""
    keys = node if isinstance(node, dict) else sorted({0, len(node) - 1}) if node else ()
    for key in keys:
        yield (*above, key)
        if isinstance(node[key], dict | list):
            yield from places(node[key], (*above, key))


def changed(record, place, value):
    record = node = copy.deepcopy(record)
    for key in place[:-1]:
        node = node[key]
    if value is MISSING:
        del node[place[-1]]
    else:
        node[place[-1]] = value
    return json.dumps(record).encode()


def check(content):
    Path("damaged.json").write_bytes(content)
    with contextlib.suppress(am.AmoeboidError):
        stroke = am.load_stroke("damaged.json")
        repr(stroke)
        run = am.swim(stroke, tol=1e-2)
        assert np.isfinite(numbers_in(run)).all()
        assert run.error >= 0
        assert "nan" not in repr(run).split()


@given(data=st.data())
def test_any_entry_may_be_missing_or_wrong(kind, data):
    record = json.loads(saved(kind))
    place = data.draw(st.sampled_from(list(places(record))))
    check(changed(record, place, data.draw(st.sampled_from(NOT_NUMBERS + NUMBERS))))


@pytest.mark.parametrize("scale", [0, 1e-300, 1e-160, 1e160])
def test_a_body_of_impossible_size_is_refused(kind, scale):
    record = json.loads(saved(kind))
    place = "deformation", {"cell": "width", "stroke": "series", "movie": "rows"}[kind]
    scaled = np.multiply(record[place[0]][place[1]], scale).tolist()
    Path("scaled.json").write_bytes(changed(record, place, scaled))
    with pytest.raises(am.InputError):
        am.swim(am.load_stroke("scaled.json"))


def test_the_whole_file_swims(kind):
    Path("whole.json").write_bytes(saved(kind))
    assert am.swim(am.load_stroke("whole.json"), tol=1e-2).mean_power > 0


def test_a_cut_file_is_refused(kind):
    content = saved(kind).rstrip()
    for length in np.linspace(0, len(content) - 1, 40, dtype=int):
        Path("cut.json").write_bytes(content[:length])
        with pytest.raises(am.InputError, match="not valid JSON"):
            am.load_stroke("cut.json")


@given(data=st.data())
def test_any_bytes_may_be_changed(kind, data):
    content = bytearray(saved(kind))
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content) - 1))
        patch = st.binary(max_size=2) | st.text('0123456789e-.,[]"', max_size=2).map(str.encode)
        content[start : start + data.draw(st.integers(0, 4))] = data.draw(patch)
    check(content)
