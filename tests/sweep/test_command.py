import json
import signal
import socket
import subprocess
import sys
import time

import pytest

import amoeboid as am
from amoeboid._cli import main
from amoeboid._cli.sweep import parse_grid
from amoeboid._sweep import cluster


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    def run(line):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["amoeboid", "sweep", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3", 3),
        ("2,1e-3", [2, 0.001]),
        ("1:3", [1, 2, 3]),
        ("10:35:10,80", [10, 20, 30, 80]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("3:1:-1", [3, 2, 1]),
        ("10:80:x2", [10, 20, 40, 80]),
        ("1e-2:1e-4:x0.1", [0.01, 0.001, 0.0001]),
        ("true,False", [True, False]),
    ],
)
def test_lists_and_ranges(text, values):
    assert repr(parse_grid([f"protrusion-width={text}"])) == repr({"protrusion_width": values})


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1,,2",
        "2;3",
        "1:",
        "1:2:0",
        "3:1",
        "1:2:3:4",
        "0:1:x2",
        "1:9:x1",
        "1:inf",
        "nan:1",
        "0:1e99",
    ],
)
def test_bad_values_are_refused(text):
    with pytest.raises(am.InputError):
        parse_grid([f"height={text}"])


def test_the_command_prints_writes_and_resumes(command, swims):
    code, out, err = command("van-haastert order=10 height=1,50 --out a.csv")
    assert code == 0
    assert "van Haastert's cell: 2 points, 1 failed" in out
    assert err.startswith("warning: 1 of 2 points failed")
    code, out, _ = command("van_haastert order=10 height=1,50 --out a.csv --json")
    good, bad = json.loads(out)
    assert (code, len(swims), bad["mean_speed"]) == (0, 1, None)
    assert 60 * good["mean_speed"] == pytest.approx(1.27, abs=0.005)
    assert command("barry order=10 height=1,50 --out a.csv")[0] == 2
    assert command("barry height=50")[0] == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bary order=10", "'barry'"),
        ("barry oder=10 --scheduler nonsense://", "Did you mean 'order'"),
        ("barry order 10", "NAME=VALUES"),
        ("barry order=10 order=20", "twice"),
        ("barry order=10 --out a.xlsx", ".csv"),
        ("barry order=10 --scheduler nonsense://", "Cannot reach"),
    ],
)
def test_bad_input_exits_with_2(command, line, message):
    code, out, err = command(line)
    assert (code, out) == (2, "")
    assert message in err


def test_a_missing_or_silent_scheduler_is_explained(command, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = f"barry order=10 --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in command(line)[2]
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "amoeboid[cluster]" in command(line)[2]


def test_ctrl_c_says_how_to_resume(tmp_path):
    path = tmp_path / "a.csv"
    with subprocess.Popen(
        [sys.executable, "-m", "amoeboid", "sweep", "barry", "order=10:999", "--out", path],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        while run.poll() is None and not (path.exists() and path.read_bytes().count(b"\n") > 1):
            time.sleep(0.02)
        run.send_signal(signal.SIGINT)
        assert run.stderr.read() == f"Interrupted. The same command resumes from {path}.\n"
    assert run.returncode == 130
