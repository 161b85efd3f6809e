"""Half-finished sweeps, as the first release wrote them, resume."""

import shutil
import sys
from pathlib import Path

import pytest

import amoeboid as am
from amoeboid._sweep import point
from saving.sweeps import sweeps


@pytest.mark.filterwarnings("ignore:.*points warned")
@pytest.mark.parametrize("name", sweeps())
def test_a_released_sweep_resumes(name, tmp_path, monkeypatch):
    if name == "function" and sys.version_info[:2] != (3, 11):
        pytest.skip("a function is known by its bytecode, and this file is from Python 3.11")
    swum = []
    monkeypatch.setattr(point, "swim", lambda s, **more: swum.append(s) or am.swim(s, **more))
    path = shutil.copy(Path(__file__).parent / "sweeps-1" / f"{name}.csv", tmp_path)
    kept = Path(path).read_text("utf-8").splitlines()[:2]
    table = am.sweep(*sweeps()[name], path=path, progress=False)
    assert (len(swum), list(table["failure"])) == (1, ["", ""])
    assert Path(path).read_text("utf-8").splitlines()[:2] == kept
