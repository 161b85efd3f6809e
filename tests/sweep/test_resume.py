import codecs
import csv
import functools
import io
import os
import signal
import subprocess
import sys
import types
from concurrent.futures import ThreadPoolExecutor

import pytest

import amoeboid as am
from amoeboid._sweep.identity import identify

GRID = {"a": [0.1, 0.1 + 0.2, 0.5], "name": "μ, =cell"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


@pytest.fixture
def table(wave, path, swims):
    """A finished sweep, whose file is at `path`."""
    table = am.sweep(wave, GRID, path=path)
    swims.clear()
    return table


def test_a_finished_sweep_is_read_back_exactly(wave, path, table, swims):
    written = path.read_bytes()
    assert repr(list(am.sweep(wave, GRID, path=path))) == repr(list(table))
    assert (path.read_bytes(), swims) == (written, [])
    table.to_csv(path)
    assert path.read_bytes() == written


@pytest.mark.parametrize("cut", ["0", "0.5,", "μ", "conformal,", "-"])
@pytest.mark.parametrize("tail", [b"", b"\0\0\0"])
def test_a_half_written_line_is_done_again(wave, path, table, swims, cut, tail):
    whole = path.read_bytes()
    last = whole.splitlines(keepends=True)[-1]
    end = (last.rindex if cut == "-" else last.index)(cut.encode()) + len(cut)
    path.write_bytes(whole.removesuffix(last) + last[:end] + tail)
    am.sweep(wave, GRID, path=path)
    assert (path.read_bytes(), len(swims)) == (whole, 1)
    assert list(path.parent.iterdir()) == [path]


def test_another_grid_reuses_rows_and_loses_none(wave, path, table, swims):
    before = path.read_text(encoding="utf-8").splitlines()
    other = am.sweep(wave, {**GRID, "a": [0.6, 0.5]}, path=path)
    assert (other["a"].tolist(), len(swims)) == ([0.6, 0.5], 1)
    after = path.read_text(encoding="utf-8").splitlines()
    assert after[2:] == [before[3], before[1], before[2]]
    assert len(am.sweep(wave, {"name": [GRID["name"], "b"], "a": [0.1]}, path=path)) == 2
    assert len(swims) == 2


def test_refusals_are_kept_and_unexpected_failures_are_tried_again(wave, path, tmp_path, swims):
    size = tmp_path / "size.txt"

    def stroke(a):
        return wave(a, 3 if a > 1 else float(size.read_text()))

    with pytest.warns(am.AmoeboidWarning, match="2 of 2 points failed"):
        am.sweep(stroke, {"a": [0.1, 2]}, path=path)
    size.write_text("3")
    swims.clear()
    with pytest.warns(am.AmoeboidWarning, match="1 of 2 points failed"):
        am.sweep(stroke, {"a": [0.1, 2]}, path=path)
    assert len(swims) == 1
    assert "Unexpected" not in path.read_text(encoding="utf-8")


def test_the_file_of_another_sweep_is_left_alone(wave, path, table, swims):
    written = path.read_bytes()
    for stroke, grid, message in [
        (functools.partial(wave, size=4), GRID, "another stroke"),
        (wave, {**GRID, "name": "other"}, "fixes it at other"),
        (wave, {**GRID, "size": [3]}, "no column 'size'"),
        (wave, {"name": GRID["name"]}, "a column 'a'"),
    ]:
        with pytest.raises(am.InputError, match=message):
            am.sweep(stroke, grid, path=path)
    assert (path.read_bytes(), swims) == (written, [])


@pytest.mark.parametrize(
    "content", [b"a,b\n1,2\n", b"notes", b"\x89PNG\0\0\1", b'"' + b"x" * 10**6]
)
def test_an_unrelated_file_is_left_alone(wave, path, content):
    path.write_bytes(content)
    with pytest.raises(am.InputError, match="not the table of a sweep"):
        am.sweep(wave, GRID, path=path)
    assert path.read_bytes() == content


def _save_as_spreadsheet(path, digits, encoding):
    def spell(word):
        try:
            return f"{float(word):.{digits}G}".replace(".", ",")
        except ValueError:
            return word

    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(
        [header, *(map(spell, r) for r in rows[::-1]), [""] * 4]
    )
    path.write_bytes(codecs.encode(text.getvalue(), encoding))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spreadsheets_copy_resumes(wave, path, table, swims, encoding):
    _save_as_spreadsheet(path, 15, encoding)
    resumed = am.sweep(wave, GRID, path=path)
    assert not swims
    for name in table.columns:
        if table[name].dtype.kind == "f":
            assert resumed[name] == pytest.approx(table[name], rel=1e-14, abs=0)
        else:
            assert resumed[name].tolist() == table[name].tolist()


def test_rounded_rows_are_computed_again_and_the_edited_file_is_kept(wave, path, table):
    _save_as_spreadsheet(path, 4, "utf-8")
    edited = path.read_bytes()
    with pytest.warns(am.AmoeboidWarning, match="rounded on line 2–4"):
        assert list(am.sweep(wave, GRID, path=path)) == list(table)
    assert path.with_name("sweep.edited-1.csv").read_bytes() == edited


def _function(source, **names):
    return eval(source, {"am": am, "__name__": "__main__", **names})


def test_functions_are_told_apart_by_all_that_they_reach():
    def with_module(value):
        module = types.ModuleType("settings")
        module.HEIGHT = value
        return _function("lambda n: am.strokes.barry(n, height=m.HEIGHT)", m=module)

    def closure(height):
        return lambda n: am.strokes.barry(n, height=height)

    def functions():
        yield from (am.strokes.barry, am.strokes.van_haastert)
        for cell in ("barry", "van_haastert"):
            yield _function(f"lambda n: am.strokes.{cell}(n)")
        for h in (2, 3):
            yield from (closure(h), with_module(h), am.strokes.barry(height=h))
            yield functools.partial(am.strokes.barry, height=h)
            yield _function(f"lambda n, h={h}: am.strokes.barry(n, height=h)")
            yield _function("lambda n: am.strokes.barry(n, **sizes)", sizes={"height": h})
            yield _function("lambda n: helper(n)", helper=closure(h))
            yield _function("lambda n: f(o.h)", o=types.SimpleNamespace(h=h))

    identities = list(map(identify, functions()))
    assert len(set(identities)) == len(identities)
    assert list(map(identify, functions())) == identities


SCRIPT = """
import os, sys, time
import amoeboid as am

def stroke(a):
    if a == 0.3 and os.environ["HANG"]:
        while open("sweep.csv", "rb").read().count(b"\\n") < 3:
            time.sleep(0.01)
        print("stuck", flush=True)
        time.sleep(60)
    sys.stderr.write(f"{a}\\n")
    return am.Stroke.from_coefficients(lambda t: [3, 0, a * t * (1 - t)], name=min({"x", "y"}))

am.sweep(lambda a: stroke(a), {"a": [0.1, 0.2, 0.3]}, path="sweep.csv")
"""


def test_a_killed_script_with_no_main_guard_resumes(tmp_path, path):
    (tmp_path / "script.py").write_text(SCRIPT)
    options = {"args": [sys.executable, "script.py"], "cwd": tmp_path, "text": True}
    with subprocess.Popen(env=os.environ | {"HANG": "1"}, stdout=subprocess.PIPE, **options) as run:
        line = run.stdout.readline()
        run.send_signal(signal.SIGKILL)
    assert line == "stuck\n"
    again = subprocess.run(env=os.environ | {"HANG": ""}, capture_output=True, **options)
    assert (again.returncode, again.stderr) == (0, "0.3\n")
    assert [line[:3] for line in path.read_text().splitlines()[1:]] == ["0.1", "0.2", "0.3"]


def test_an_interrupted_sweep_keeps_its_rows(wave, path, swims):
    class Interrupted(ThreadPoolExecutor):
        def submit(self, function, stroke, arguments, options):
            if arguments["a"] == 0.5:
                function = signal.default_int_handler
                return super().submit(function, signal.SIGINT, None)
            return super().submit(function, stroke, arguments, options)

    with Interrupted(1) as executor, pytest.raises(KeyboardInterrupt):
        am.sweep(wave, GRID, executor, path=path)
    assert len(am.sweep(wave, GRID, path=path)) == len(swims) == 3


def test_a_helper_imported_inside_the_function_is_part_of_the_sweep(tmp_path, monkeypatch):
    def cell(order):
        from sweep_helper import HEIGHT

        return am.strokes.barry(order, height=HEIGHT)

    (tmp_path / "sweep_helper.py").write_text("HEIGHT = 2")
    monkeypatch.syspath_prepend(tmp_path)
    am.sweep(cell, {"order": [10]}, path=tmp_path / "rows.csv")
    monkeypatch.setattr("sweep_helper.HEIGHT", 3)
    with pytest.raises(am.InputError, match="sweep"):
        am.sweep(cell, {"order": [10]}, path=tmp_path / "rows.csv")
