"""A run in words, as plain data and as a table."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display import Rows, plain, quantity, vector
from .._files import PathLike, write_csv

if TYPE_CHECKING:
    from .run import Run

VECTORS = ("displacement", "centroid_displacement")
SCALARS = (
    *("rotation", "mean_speed", "mean_power", "performance", "drag"),
    *("mean_area", "area_change", "error"),
)
_QUANTITIES = (*VECTORS, *SCALARS, "displacement_per_cycle", "rotation_per_cycle", "membrane")


def notes(run: "Run") -> tuple[str, ...]:
    """The stroke's own notes, and whether it repeats."""
    observed = run.stroke.observed
    found = list(observed.notes) if observed else []
    if not run.closed and (observed is None or run.cycles > 1):
        found.append(
            "The stroke does not close: it ends in another shape than it starts with, and no "
            "motion or work is counted for the reset, at which the centroid jumps."
            + (" closed=True (--closed) gives one that does." if run.stroke._is_cell else "")
        )
    return tuple(found)


def _quantities(run: "Run") -> dict[str, Any]:
    return {name: plain(getattr(run, name)) for name in _QUANTITIES}


def as_dict(run: "Run") -> dict[str, Any]:
    """Keyed by the run's attribute names."""
    stroke, observed = run.stroke, run.stroke.observed
    record = {"name": stroke.name, **_quantities(run)}
    record |= {
        name: getattr(run, name) for name in ("order", "period", "cycles", "viscosity", "closed")
    }
    record["units"] = {"length": stroke.units.length, "time": stroke.units.time}
    record["notes"] = list(run.notes)
    record["warnings"] = [*(observed.warnings if observed else ()), *run.warnings]
    if run.other_membrane:
        record["other_membrane"] = _quantities(run.other_membrane)
    if observed:
        names = ("displacement", "rotation", "diameter", "smoothing", "time_smoothing", "fit_error")
        record["observed"] = {name: plain(getattr(observed, name)) for name in names}
        record["observed"] |= {
            "frames": len(observed.numbers),
            "filled_frames": list(observed.filled_frames),
        }
    return record


def write_series(run: "Run", path: PathLike) -> None:
    """One row for each time, with the units in the header."""
    columns: list[tuple[str, str, Any]] = [
        ("time", "time", run.times),
        ("", "length", run.path),
        ("centroid_", "length", run.centroid_path),
        ("heading", "angle", run.heading),
        ("body_velocity_", "speed", run.velocity),
        ("angular_velocity", "angular_velocity", run.angular_velocity),
        ("power", "power", run.power),
        ("area", "area", run.area),
    ]
    table: dict[str, Any] = {}
    observed = run.stroke.observed
    if observed and run.cycles == 1:
        table["frame"] = observed.numbers.tolist()
        columns += [
            ("observed_", "length", observed.path),
            ("observed_heading", "angle", observed.heading),
        ]
    for name, kind, values in columns:
        unit = run.stroke.units.of(kind)
        parts = {"x": values.real, "y": values.imag} if np.iscomplexobj(values) else {"": values}
        for axis, part in parts.items():
            table[f"{name}{axis} ({unit})" if unit else name + axis] = map(float, part)
    rows = ((*row, run.membrane) for row in zip(*table.values(), strict=True))
    write_csv(path, [*table, "membrane"], rows)


def _speed(run: "Run", speed: float) -> str:
    units = run.stroke.units
    text = quantity(speed, units.of("speed"))
    return f"{quantity(60 * speed, 'μm/min', 3)} ({text})" if units.physical else text


def _angle(radians: float) -> str:
    angle = radians if abs(radians) > 1e-10 else 0.0
    return f"{quantity(angle, 'rad')} ({quantity(math.degrees(angle))}°)"


def _travel(run: "Run", value: complex, per: str = "") -> str:
    length, scale = run.stroke.units.length, 100 * run._cycle.length
    distance = abs(value) if abs(value) > 1e-11 * scale else 0.0
    return f"{quantity(distance, length)}{per}, as (x, y) = {vector(value, scale=scale)}"


def summary(run: "Run") -> tuple[str, Rows]:
    """The title and rows that a run prints."""
    stroke, units, observed = run.stroke, run.stroke.units, run.stroke.observed
    per = " per stroke" if observed is None or run.cycles > 1 else ""
    rows = [
        ("displacement", _travel(run, run.displacement_per_cycle, per)),
        ("rotation", _angle(run.rotation_per_cycle) + per),
    ]
    if run.cycles > 1:
        rows.append(
            (
                f"after {run.cycles} cycles",
                f"{_travel(run, run.displacement)}; {_angle(run.rotation)}",
            )
        )
    rows += [
        ("centroid moves", _travel(run, run.centroid_displacement, " in all" * (run.cycles > 1))),
        ("mean speed", _speed(run, run.mean_speed * run._travels)),
        ("mean power", quantity(run.mean_power, units.of("power"))),
        ("performance", quantity(run.performance, units.of("performance"))),
        ("drag", quantity(run.drag)),
        ("mean area", quantity(run.mean_area, units.of("area"))),
        ("area change", f"{run.area_change:.1%}"),
        ("duration" if observed else "period", quantity(run.period, units.time)),
        ("viscosity", quantity(run.viscosity, units.of("viscosity"))),
        ("order", str(run.order)),
        ("membrane", run.membrane),
        ("error estimate", f"{run.error:.0e}, relative, of the solver"),
    ]
    if other := run.other_membrane:
        rows.append(
            (
                f"{other.membrane} membrane",
                f"centroid moves {_travel(other, other.centroid_displacement)}; rotation "
                f"{_angle(other.rotation)}; mean power {quantity(other.mean_power)}",
            )
        )
    if observed:
        rows += [
            ("observed centroid", _travel(run, observed.displacement)),
            ("observed rotation", _angle(observed.rotation)),
            *observed.rows(units),
        ]
    rows += [("note", note) for note in run.notes]
    rows += [
        ("warning", text) for text in (*(observed.warnings if observed else ()), *run.warnings)
    ]
    return stroke.name, rows
