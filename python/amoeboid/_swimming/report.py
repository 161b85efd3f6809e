"""A run in words, as plain data and as a table."""

import dataclasses
import math
from typing import Any

import numpy as np

from .._base.display import Rows, angle, measured, plain, quantity, speed_text, travel, vector
from .._base.files import PathLike, series_columns, write_csv
from .._base.units import speed_unit
from .._strokes.stroke import account
from .quantities import Quantities

VECTORS = ("displacement", "centroid_displacement")
SCALARS = (
    *("rotation", "mean_speed", "mean_power", "performance", "drag"),
    *("mean_area", "area_change", "error"),
)
_QUANTITIES = (*VECTORS, *SCALARS, "displacement_per_cycle", "rotation_per_cycle", "membrane")


def notes(run: Quantities) -> tuple[str, ...]:
    """The stroke's own notes, and whether it repeats."""
    told = account(run.stroke)
    if run.closed or (told.observed and run.cycles == 1):
        return (*told.notes, *run.remarks)
    return (
        *told.notes,
        *run.remarks,
        "The stroke does not close: it ends in another shape than it starts with, and no motion or "
        f"work is counted for the reset, at which the centroid jumps.{told.closing_cure}",
    )


def _quantities(run: Quantities) -> dict[str, Any]:
    return {name: plain(getattr(run, name)) for name in _QUANTITIES}


def as_dict(run: Quantities) -> dict[str, Any]:
    """Keyed by the run's attribute names."""
    stroke, told = run.stroke, account(run.stroke)
    record = {"name": stroke.name, **_quantities(run)}
    record |= {
        name: getattr(run, name) for name in ("order", "period", "cycles", "viscosity", "closed")
    }
    record["units"] = dataclasses.asdict(stroke.units)
    record["notes"] = list(notes(run))
    record["warnings"] = [*told.warnings, *run.warnings]
    if run.other_membrane:
        record["other_membrane"] = _quantities(run.other_membrane)
    if run.assessment and run.uncertainty:
        share, flow = _explained(run), run.assessment.missing_flow / run.period
        record["uncertainty"] = {name: plain(x) for name, x in run.uncertainty._asdict().items()}
        record |= {"explained_share": plain(share), "missing_membrane_flow": plain(flow)}
    return record | dict(told.record)


def write_series(run: Quantities, path: PathLike) -> None:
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
    if (told := account(run.stroke)).frames and run.cycles == 1:
        table["frame"] = told.frames
        for trace in told.observed:
            columns += [(f"{trace.label}_", "length", trace.path)]
            columns += [(f"{trace.label}_heading", "angle", trace.heading)]
    table |= series_columns(columns, run.stroke.units)
    rows = ((*row, run.membrane) for row in zip(*table.values(), strict=True))
    write_csv(path, [*table, "membrane"], rows)


def _travel(run: Quantities, value: complex, per: str = "") -> str:
    return travel(
        value, run.stroke.units.length, max(100, 1e10 * run.error) * run.cycle.length, per
    )


def _angle(run: Quantities, value: float) -> str:
    """A turn that is well within the error is none."""
    unsure = 0.1 * run.error * run.cycle.length / math.sqrt(run.mean_area / math.pi)
    return angle(value * (abs(value) > unsure))


def _modelled(run: Quantities) -> Rows:
    units = run.stroke.units
    return [
        ("displacement", _travel(run, run.displacement_per_cycle, " per stroke")),
        ("rotation", _angle(run, run.rotation_per_cycle) + " per stroke"),
        *_in_all(run),
        ("centroid moves", _travel(run, run.centroid_displacement, " in all" * (run.cycles > 1))),
        ("mean speed", speed_text(run.mean_speed * run.cycle.travels, units)),
        ("mean power", quantity(run.mean_power, units.of("power"))),
        ("performance", quantity(run.performance, units.of("performance"))),
        ("drag", quantity(run.drag)),
        ("mean area", quantity(run.mean_area, units.of("area"))),
        ("area change", f"{run.area_change:.1%}"),
        ("period", quantity(run.period, units.time)),
        ("viscosity", quantity(run.viscosity, units.of("viscosity"))),
        *[("order", str(run.order))] * (run.order is not None),
        ("membrane", run.membrane),
        ("error estimate", f"{run.error:.0e}, relative"),
    ]


def _in_all(run: Quantities) -> Rows:
    whole = f"{_travel(run, run.displacement)}; {_angle(run, run.rotation)}"
    return [(f"after {run.cycles} cycles", whole)] * (run.cycles > 1)


def _seen(run: Quantities) -> complex:
    path = account(run.stroke).observed[0].path
    return complex(path[-1] - path[0])


def _explained(run: Quantities) -> float:
    """The predicted travel along the observed one, as a share of it. NaN if the cell stays put."""
    seen = _seen(run)
    return (
        (run.cycle.travel / seen).real if abs(seen) > 1e-6 * math.sqrt(run.mean_area) else math.nan
    )


def _filmed(run: Quantities) -> Rows:
    """The biologist's question first: how much of the travel does the change of shape explain?"""
    units, told, once = run.stroke.units, account(run.stroke), dataclasses.replace(run, cycles=1)
    moved, seen, other = run.cycle.travel, _seen(run), run.other_membrane
    length, turn, power = once.uncertainty or (None, None, None)
    factor, unit = speed_unit(units, max(abs(moved), abs(seen)) / run.period)
    scale = factor / run.period
    rows = [
        (
            "predicted speed",
            measured(abs(moved), length, unit, scale)
            + ", of the centroid from first frame to last",
        ),
        ("observed speed", quantity(scale * abs(seen), unit, 3)),
    ]
    if length is not None and length < abs(seen) and not math.isnan(share := _explained(run)):
        rows.append(
            (
                "shape change explains",
                measured(share, length / abs(seen), "", 100) + "% of the observed travel",
            )
        )
    if run.assessment:
        flow = run.assessment.missing_flow
        front = f"from a front at {round(math.degrees(np.angle(flow)))}°"
        rows.append(
            (
                "the rest would take",
                f"a membrane flow of {quantity(scale * abs(flow), unit, 3)}, {front}",
            )
        )
    degrees = math.degrees(1)
    rows += [
        (
            "centroid moves",
            f"{measured(abs(moved), length, units.length)}, as (x, y) = "
            f"{vector(moved, scale=1e8 * run.cycle.length)}",
        ),
        ("observed centroid", travel(seen, units.length, math.sqrt(run.mean_area))),
        (
            "rotation",
            f"{measured(run.rotation_per_cycle, turn, '', degrees)}°; observed "
            f"{quantity(round(degrees * told.observed[0].heading[-1], 3), digits=3)}°",
        ),
        *_in_all(run),
        ("mean power", measured(run.mean_power, power, units.of("power"))),
        (
            "model",
            f"{run.membrane} membrane; viscosity {quantity(run.viscosity, units.of('viscosity'))}; "
            f"solved to {run.error:.0e}",
        ),
    ]
    if other:
        speed, spin = abs(other.cycle.travel) * scale, round(degrees * other.rotation_per_cycle, 3)
        text = f"speed {quantity(speed, unit, 3)}; rotation {quantity(spin, digits=3)}°; "
        text += f"mean power {quantity(other.mean_power, digits=3)}"
        rows.append((f"{other.membrane} membrane", text))
    frames, duration = told.frames, quantity(run.period, units.time)
    return [
        *rows,
        ("frames", f"{len(frames)}, numbered {frames[0]} to {frames[-1]}, over {duration}"),
        (
            "mean area",
            f"{quantity(run.mean_area, units.of('area'))}; it changes by {run.area_change:.1%}",
        ),
    ]


def summary(run: Quantities) -> tuple[str, Rows]:
    """The title and rows that a run prints."""
    told = account(run.stroke)
    rows = [*(_filmed(run) if told.observed else _modelled(run)), *told.rows]
    rows += [("note", note) for note in notes(run)]
    return run.stroke.name, rows + [("warning", text) for text in (*told.warnings, *run.warnings)]
