"""The package as a whole: what importing costs, the order of its layers, and its CPU variants."""

import ast
import json
import os
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pytest

import amoeboid as am
from amoeboid import _core

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python" / "amoeboid"

# A module may import only from those before it.
LAYERS = [
    *("_core", "_errors", "_lazy", "_limits", "_checks", "_files", "_display", "_units"),
    *("_progress", "_outlines", "_shape", "_exterior_map", "_motion", "_control", "_flow"),
    *("_deformations", "_fitting", "_stroke_file", "_stroke", "strokes", "_swimming", "_plots"),
    *("_optimize", "_sweep", "_paper", "_cli", "__main__", "__init__"),
]


def python(code, **environment):
    command, env = [sys.executable, *code], os.environ | environment
    return subprocess.run(command, capture_output=True, text=True, check=True, env=env).stdout


def test_importing_and_swimming_load_no_other_library():
    code = "import sys, amoeboid as am; am.swim(am.strokes.barry()); print(*sys.modules)"
    loaded = {name.split(".")[0] for name in python(["-c", code]).split()}
    heavy = {"scipy", "matplotlib", "typer", "rich", "tifffile", "roifile", "pandas", "PIL"}
    assert "numpy" in loaded
    assert loaded & heavy == set()


def test_every_public_name_loads():
    assert all(getattr(am, name) is not None for name in am.__all__)
    assert dir(am) == sorted(am.__all__)
    assert not hasattr(am, "no_such_name")


def test_the_types_ship_and_the_stub_names_what_the_core_has():
    assert resources.files("amoeboid").joinpath("py.typed").is_file()
    stub = ast.parse(resources.files("amoeboid").joinpath("_core.pyi").read_text("utf-8"))
    names = {node.name for node in stub.body if isinstance(node, ast.ClassDef | ast.FunctionDef)}
    assert names | {"version", "simd"} == {name for name in dir(_core) if name[0] != "_"}


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.py")), ids=lambda path: path.stem)
def test_imports_go_one_way(path):
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    tree = ast.parse(path.read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name in ("plot", "animate"):
            node.body = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level == len(parts):
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                assert LAYERS.index(name.split(".")[0]) <= LAYERS.index(parts[0]), name


SAMPLE = """
import json, amoeboid as am, numpy as np
from amoeboid import _core
cell = am.strokes.barry(sides="one")
run, large = am.swim(cell, membrane="uniform"), am.strokes.barry(20000, sides="one")
flow = am.solve(large.shape(30), large.rate(30))
times = np.linspace(0, 10, 3)
movie = am.swim(am.Stroke.from_outlines([cell.shape(t).boundary(100) for t in times], times))
field = run.flow_at(30).velocity_at(3 + 9j)
print(json.dumps([_core.simd, [run.displacement.imag, flow.power, field.real, movie.mean_power]]))
"""


def test_the_baseline_kernels_give_the_same_numbers():
    name, baseline = json.loads(python(["-c", SAMPLE], AMOEBOID_SIMD="baseline"))
    _, fastest = json.loads(python(["-c", SAMPLE], AMOEBOID_SIMD=""))
    assert name == "baseline"
    np.testing.assert_allclose(baseline[:3], fastest[:3], rtol=1e-9)
    np.testing.assert_allclose(baseline[3], fastest[3], rtol=1e-5)  # The tolerance of its maps.


def test_the_benchmark_runs_at_toy_size():
    table = python([str(ROOT / "bench" / "run.py"), "--toy"])
    rows = [line.split("|") for line in table.splitlines() if line.startswith("| ")][1:]
    assert len(rows) >= 12
    assert all(float(row[5]) > 0 for row in rows)
    assert "DIFFERENT" not in table
