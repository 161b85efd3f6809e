"""What a table's columns mean, from their names or else from their values."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ..._base import InputError
from ..calibration import is_frames, is_pixels, micrometres, seconds
from .delimited import Table

_PLACE = "(?:pos|position|coord|coords|coordinate|coordinates)?"
_COUNT = "(?:id|no|nr|num|number|index|idx|name)?"
# For each role, the names that serve, the best first.
_NAMES = {
    "x": [f"{_PLACE}x{_PLACE}"],
    "y": [f"{_PLACE}y{_PLACE}"],
    "frame": [f"frames?{_COUNT}", f"timepoint{_COUNT}", f"slice{_COUNT}"],
    "time": [
        "time|times|timestamp|elapsedtime|positiont",
        "t",
        "elapsed|(?:rel|relative|acquisition)time|(?:milli)?seconds|sec|minutes|hours",
    ],
    "vertex": [f"(?:vertex|point|node){_COUNT}"],
    "cell": [f"cell{_COUNT}", f"track{_COUNT}"],
    "label": [f"{word}{_COUNT}" for word in ("label", "object", "particle", "roi")] + ["id|name"],
}
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]")
_SUFFIXED = re.compile(r"(.*?)(?:[ _]in)?[ _/.,-]+([^ _/.,-]+)\.?")


@dataclass(frozen=True)
class Column:
    """A column's place, and its unit if the header gives one."""

    index: int
    unit: str = ""


def _is_unit(word: str) -> bool:
    return bool(micrometres(word) or seconds(word) or is_pixels(word) or is_frames(word))


def _name_and_unit(title: str) -> tuple[str, str]:
    title = unicodedata.normalize("NFKC", title[:200])
    name, unit = title, ""
    if match := _BRACKETED.fullmatch(title):
        name, unit = match[1], match[2].strip().removeprefix("in ")
    elif (match := _SUFFIXED.fullmatch(title)) and _is_unit(match[2]):
        name, unit = match[1], match[2]
    return re.sub(r"[\W_]", "", name.casefold()), unit


def names_coordinates(header: list[str]) -> bool:
    """Whether these words include the names of an x and a y column."""
    names = [_name_and_unit(title)[0] for title in header]
    return all(any(re.fullmatch(_NAMES[axis][0], name) for name in names) for axis in "xy")


def width_column(header: list[str]) -> tuple[Column, float] | None:
    """The column that gives a midline's thickness, and the radius as a share of that."""
    for index, (name, unit) in enumerate(map(_name_and_unit, header)):
        if re.fullmatch("radius|halfwidth|width|diameter|thickness", name):
            return Column(index, unit), 1.0 if name in ("radius", "halfwidth") else 0.5
    return None


def named_columns(header: list[str]) -> dict[str, Column]:
    """The column for each role that the header fills."""
    titles = [_name_and_unit(title) for title in header]
    roles = {}
    for role, patterns in _NAMES.items():
        for pattern in patterns:
            found = [k for k, (name, _) in enumerate(titles) if re.fullmatch(pattern, name)]
            if len(found) > 1:
                both = " and ".join(repr(header[k]) for k in found[:2])
                raise InputError(f"Columns {both} both give the {role}. Delete or rename one.")
            if found:
                roles[role] = Column(found[0], titles[found[0]][1])
                break
    if "time" in roles and not roles["time"].unit:  # Such as "seconds".
        index = roles["time"].index
        roles["time"] = Column(index, titles[index][0] if seconds(titles[index][0]) else "")
    if "frame" not in roles and "time" not in roles:
        listed = ", ".join(repr(title[:40]) for title in header[:12])
        raise InputError(f"No column is named frame or time. The columns are {listed}.")
    return roles


def unnamed_columns(table: Table) -> dict[str, Column]:
    """With no header: the column that stays the same along an outline, then x, then y."""
    filled = [k for k, words in enumerate(table.columns) if any(words)]
    values = dict(zip(filled, table.numbers(filled), strict=True))
    table.warnings.clear()  # they are found again when the columns are read
    filled = [k for k in filled if not np.all(np.diff(values[k]) == 1)]  # not an index
    changes = {k: np.count_nonzero(np.diff(values[k])) for k in filled}
    clock = min(filled, key=changes.__getitem__, default=0)
    if len(filled) != 3 or 3 * changes[clock] > len(table.lines):
        raise InputError(
            f"It has {len(filled)} columns of data and no header, so their meaning is unclear. "
            "Add a first line that names them: frame (or time), x, y and, if it has one, cell."
        )
    x, y = (k for k in filled if k != clock)
    whole = np.all(values[clock] % 1 == 0)
    return {"frame" if whole else "time": Column(clock), "x": Column(x), "y": Column(y)}
