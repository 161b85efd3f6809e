"""One point of a sweep, as a worker runs it."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from .._base.errors import AmoeboidError, collected_warnings
from .._base.threads import using_threads
from .._strokes.stroke import Stroke
from .._swimming.report import SCALARS, VECTORS
from .._swimming.run import Run
from .._swimming.swim import swim
from .cells import Row

Source: TypeAlias = Callable[..., Stroke] | Stroke

SETTINGS = ("membrane", "order", "period", "cycles", "viscosity", "name")
"""Columns that a parameter of the same name stands in for."""
TEXTS = ("membrane", "name", "length_unit", "time_unit", "warnings", "failure")
RESULTS = (
    *(f"{name}_{axis}" for name in VECTORS for axis in "xy"),
    *SCALARS,
    *SETTINGS,
    *TEXTS[2:],
)
BLANK: Row = {name: "" if name in TEXTS else math.nan for name in RESULTS}
UNEXPECTED = "Unexpected "
"""Starts a failure that is not one of our refusals, and so may be the machine's fault."""


def _line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:5000]


def _results(run: Run, heard: list[str]) -> Row:
    stroke = run.stroke
    row: Row = {name: float(getattr(run, name)) for name in SCALARS}
    for name in VECTORS:
        vector = getattr(run, name)
        row |= {f"{name}_x": vector.real, f"{name}_y": vector.imag}
    row |= {name: getattr(run, name) for name in SETTINGS if name != "name"}
    row["order"] = math.nan if run.order is None else run.order
    texts = {
        "name": stroke.name,
        "length_unit": stroke.units.length,
        "time_unit": stroke.units.time,
        "warnings": " ".join(dict.fromkeys([*heard, *run.to_dict()["warnings"]])),
    }
    return BLANK | row | {name: _line(text) for name, text in texts.items()}


def evaluate(source: Source, for_stroke: Row, for_swim: dict[str, Any]) -> Row:
    """The RESULTS of one point. It never raises: an error in its future is the executor's."""
    try:
        with collected_warnings() as heard, using_threads(for_swim["threads"]):
            stroke = source if isinstance(source, Stroke) else source(**for_stroke)
            return _results(swim(stroke, **for_swim), heard)
    except AmoeboidError as error:
        message = str(error) or type(error).__name__
    except Exception as error:
        message = f"{UNEXPECTED}{type(error).__name__}: {error}"
    return BLANK | {"membrane": _line(for_swim.get("membrane", "")), "failure": _line(message)}
