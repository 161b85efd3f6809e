"""Tables with one row for each point of an outline."""

import re

import numpy as np
from numpy.typing import NDArray

from ..._base import Complexes, InputError, Reals
from ..._base.text import frame_number
from ..calibration import is_frames, is_pixels, micrometres
from ..track import Frame, Request, Source, Track, mostly_open, profile, require_frames
from ..tracking import choose_cell
from .columns import Column, named_columns, names_coordinates, unnamed_columns, width_column
from .delimited import Table, is_table, split_table
from .napari import is_napari, read_napari
from .trackmate import NO_OUTLINES

_Indices = NDArray[np.intp]


def _is_header(words: list[str]) -> bool:
    return names_coordinates(words) or is_napari(words)


def recognises(file: Source) -> bool:
    """Whether it has a header with x and y, or a row of numbers."""
    return is_table(file.text, _is_header)


def read(file: Source, request: Request) -> Track:
    """Read one cell from a table of points, or from napari's table of shapes."""
    if re.match(r".*QUALITY.POSITION_X", file.text):
        raise InputError(f"TrackMate's table of spots {NO_OUTLINES}")
    table = split_table(file.text, _is_header)
    track = Track([], pixel=None, warnings=table.warnings)
    if table.header is None:
        roles = unnamed_columns(table)
        places = ", ".join(f"column {column.index + 1} as {role}" for role, column in roles.items())
        track.notes.append(f"The table has no header: taking {places}.")
    elif is_napari(table.header):
        return read_napari(table, request)
    else:
        roles = named_columns(table.header)
        _take_units_row(table, roles)

    numeric: list[str] = [role for role in ("x", "y", "frame", "time", "vertex") if role in roles]
    values = dict(zip(numeric, table.numbers([roles[r].index for r in numeric]), strict=True))
    for role in {"frame", "time"} & values.keys():
        for row in np.flatnonzero(~np.isfinite(values[role]))[:1]:
            raise InputError(f"Line {table.lines[row]} has no {role}. Give it in every row.")
    points = np.column_stack((values["x"], values["y"])).view(np.complex128)[:, 0]
    _set_units(track, roles, points)
    numbers = _frame_numbers(values, track)
    rows = _rows_of_cell(table, roles, numbers, request, track)
    outlines = _outlines(table, rows, numbers, values.get("vertex"), request)
    _refuse_hidden_cells(table, roles, outlines, points)
    for outline in outlines:
        where = f"Line {table.lines[outline[0]]}"
        frame = Frame(frame_number(numbers[outline[0]], where), points[outline])
        if np.isnan(frame.points).all():
            frame.points = frame.points[:0]
        if "time" in values:
            frame.time = float(values["time"][outline[0]])
            if np.ptp(values["time"][outline]):
                raise InputError(f"{where}: the rows of frame {frame.number} differ in time.")
        track.frames.append(frame)
    track.midlines = mostly_open(track.frames)
    if track.midlines and (found := width_column(table.header or [])):
        column, share = found
        widths = share * table.numbers([column.index])[0]
        if column.unit and micrometres(column.unit) != micrometres(track.length_unit):
            raise InputError(
                f"{table.name(column.index)} is not in the unit of x. Give both in one."
            )
        track.radii = profile([(points[rows], widths[rows]) for rows in outlines])
    return track


def _take_units_row(table: Table, roles: dict[str, Column]) -> None:
    """Use and remove a row of units under the header."""
    units = {role: table.columns[c.index][0].strip("()[]-–") for role, c in roles.items()}
    if len(table.lines) > 1 and not any(re.search(r"\d", unit) for unit in units.values()):
        roles |= {role: Column(c.index, c.unit or units[role]) for role, c in roles.items()}
        del table.lines[0]
        for column in table.columns:
            del column[0]


def _set_units(track: Track, roles: dict[str, Column], points: Complexes) -> None:
    x_unit, y_unit = roles["x"].unit, roles["y"].unit
    meanings = {
        micrometres(unit) or (is_pixels(unit) and "px") or unit for unit in (x_unit, y_unit) if unit
    }
    if len(meanings) > 1:
        raise InputError(f"x is in {x_unit} but y is in {y_unit}. Give both in one unit.")
    track.length_unit = x_unit or y_unit or "px"
    # Without a unit the numbers are called pixels, but only a grid shows that they are.
    on_grid = not np.any(2 * points.view(float) % 1 > 0)
    if is_pixels(x_unit or y_unit) or (not meanings and on_grid):
        track.pixel = 1.0
    if "time" in roles:
        track.time_unit = roles["time"].unit


def _frame_numbers(values: dict[str, Reals], track: Track) -> Reals:
    """Each row's frame: as given, or the time if that counts frames, or else counted from 0."""
    if "frame" in values:
        return values["frame"]
    times, counts = np.unique(values["time"], return_inverse=True)
    in_frames = not track.time_unit and np.all(times % 1 == 0) and np.any(np.diff(times) == 1)
    if in_frames or is_frames(track.time_unit):
        return values["time"]
    track.counted = True
    return counts.astype(float)


def _rows_of_cell(
    table: Table, roles: dict[str, Column], numbers: Reals, request: Request, track: Track
) -> _Indices:
    column = roles.get("cell") or roles.get("label")
    rows: dict[str, list[int]] = {}
    for row, word in enumerate(table.columns[column.index] if column else ()):
        rows.setdefault(word, []).append(row)
    if "cell" not in roles and len(rows) > 1:
        # A column with a vaguer name may number the points or the outlines, not the cells.
        lasting = sum(np.ptp(numbers[own]) > 0 for own in rows.values())
        sizes = [len(own) / len(set(numbers[own].tolist())) for own in rows.values()]
        rows = rows if lasting and np.median(sizes) >= 3 else {}
    if column is None or not any(rows):
        if request.cell is not None:
            raise InputError("It has no column named cell. Leave out cell=..., or add one.")
        return np.arange(len(numbers))
    if "" in rows:
        line = table.lines[rows[""][0]]
        raise InputError(f"Line {line} has nothing in {table.name(column.index)}. Fill it in.")
    cells: dict[str, list[int]] = {}
    for word, own in rows.items():
        cells.setdefault(re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", word), []).extend(own)  # 2.0 is 2
    spans = {
        name: [int(numbers[own].min()), int(numbers[own].max())] for name, own in cells.items()
    }
    track.cell = choose_cell(spans, request.cell)
    return np.sort(cells[track.cell])


def _outlines(
    table: Table, rows: _Indices, numbers: Reals, vertex: Reals | None, request: Request
) -> list[_Indices]:
    """The rows of each frame, in their order round the outline."""
    rows = rows[np.argsort(numbers[rows], kind="stable")] if vertex is not None else rows
    starts = np.flatnonzero(np.diff(numbers[rows])) + 1
    if len(rows) >= 2 and len(starts) == len(rows) - 1 == len(np.unique(numbers[rows])) - 1:
        raise InputError("It has one point per frame: a track of positions, not of outlines.")
    require_frames(len(starts))
    outlines = sorted(np.split(rows, starts), key=lambda outline: numbers[outline[0]])
    cure = "If it holds several cells, add a column named cell."
    for index, outline in enumerate(outlines):
        number = numbers[outline[0]]
        if not request.wants(number):
            continue
        if index and number == numbers[outlines[index - 1][0]]:
            raise InputError(
                f"Line {table.lines[outline[0]]} returns to frame {number:g} after other frames. "
                f"Keep each outline's rows together and in order. {cure}"
            )
        if vertex is not None:
            outlines[index] = outline = outline[np.argsort(vertex[outline], kind="stable")]
            if not np.all(np.diff(vertex[outline]) > 0):
                raise InputError(f"Frame {number:g} repeats or lacks a point's number. {cure}")
    return outlines


def _refuse_hidden_cells(
    table: Table, roles: dict[str, Column], outlines: list[_Indices], points: Complexes
) -> None:
    """Refuse a column that changes within frames just where the outline leaps to another."""
    before = np.concatenate([outline[:-1] for outline in outlines])
    after = np.concatenate([outline[1:] for outline in outlines])
    steps = np.abs(points[after] - points[before])
    used = {column.index for role, column in roles.items() if role != "label"}
    for index in sorted(set(range(len(table.columns))) - used):
        words = np.array(table.columns[index], dtype=object)
        changes = words[after] != words[before]
        rare = 0 < changes.sum() <= len(steps) / 4
        if rare and np.median(steps[changes]) > 3 * np.median(steps[~changes]):
            raise InputError(
                f"Its {table.name(index)} seems to tell apart several outlines in one frame. "
                "If they are cells, name that column cell; if not, keep the rows of one."
            )
