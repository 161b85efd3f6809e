"""One point of a sweep, as a worker runs it."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from .._base.errors import AmoeboidError, collected_warnings
from .._base.threads import using_threads
from .._scenes.run import SceneRun
from .._scenes.scene import Scene
from .._strokes.stroke import Stroke
from .._swimming.report import SCALARS, VECTORS
from .._swimming.run import Run
from .._swimming.swim import swim
from .cells import Row
from .scenes import scene_results

Source: TypeAlias = Callable[..., Stroke | Scene | SceneRun] | Stroke | Scene

SETTINGS = ("membrane", "order", "period", "cycles", "viscosity", "name")
"""Columns of results that a parameter of the same name may replace."""
TEXTS = ("membrane", "name", "length_unit", "time_unit", "warnings", "failure")
RESULTS = (
    *(f"{name}_{axis}" for name in VECTORS for axis in "xy"),
    *SCALARS,
    *SETTINGS,
    *TEXTS[2:],
)
BLANK: Row = {name: "" if name in TEXTS else math.nan for name in RESULTS}
UNEXPECTED = "Unexpected "
"""Starts the message of a failure that is no AmoeboidError. Resuming tries it again."""


def _line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:5000]


def _run_results(run: Run) -> dict[str, Any]:
    found = {name: getattr(run, name) for name in (*SCALARS, *VECTORS, *SETTINGS[:-1])}
    told = run.to_dict()["warnings"]
    return found | {"name": run.stroke.name, "units": run.stroke.units, "warnings": told}


def _row(found: dict[str, Any], heard: list[str]) -> Row:
    """The row for a run's results by their names, and for the warnings that were `heard`."""
    row: Row = {name: float(found[name]) for name in SCALARS}
    for name in VECTORS:
        row |= {f"{name}_x": found[name].real, f"{name}_y": found[name].imag}
    row |= {name: math.nan if found[name] is None else found[name] for name in SETTINGS}
    texts = {
        "name": found["name"],
        "length_unit": found["units"].length,
        "time_unit": found["units"].time,
        "warnings": " ".join(dict.fromkeys([*heard, *found["warnings"]])),
    }
    return BLANK | row | {name: _line(text) for name, text in texts.items()}


def evaluate(source: Source, for_stroke: Row, for_swim: dict[str, Any]) -> Row:
    """The RESULTS of one point. It never raises: an error in its future is the executor's."""
    try:
        with collected_warnings() as heard, using_threads(for_swim["threads"]):
            made = source if isinstance(source, Stroke | Scene) else source(**for_stroke)
            if isinstance(made, Scene | SceneRun):
                rest = {name: x for name, x in for_swim.items() if name not in for_stroke}
                return _row(scene_results(made, rest, for_swim), heard)
            return _row(_run_results(swim(made, **for_swim)), heard)
    except AmoeboidError as error:
        message = str(error) or type(error).__name__
    except Exception as error:
        message = f"{UNEXPECTED}{type(error).__name__}: {error}"
    return BLANK | {"membrane": _line(for_swim.get("membrane", "")), "failure": _line(message)}
