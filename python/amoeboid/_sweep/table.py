"""The result of a sweep."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .._base import InputError, Units, public
from .._base.display import printable, quantity
from .._base.errors import AmoeboidError
from .._base.files import PathLike
from .cells import Cell, Row
from .journal import write_rows

# The results that are printed, each with its kind of unit.
_SHOWN = {
    "mean_speed": "speed",
    "rotation": "angle",
    "mean_power": "power",
    "performance": "performance",
    "drag": "",
}
_MOST_ROWS = 60
_MOST_NOTES = 8


def _text(cell: Cell, digits: int) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else quantity(cell, digits=digits)
    return str(cell)


@public
@dataclass(frozen=True, eq=False, repr=False)
class SweepTable:
    """One row for each point of a grid, in grid order. Made by `sweep`.

    `table["mean_speed"]` is a column, as an array. `table[0]` is a row, as a dict, and iterating
    gives the rows. A failed point has its message under "failure" and NaN for its numbers.

    Attributes:
        columns: The names of the parameters, and then those of the results.
        parameters: The names of the parameters.
    """

    columns: tuple[str, ...]
    parameters: tuple[str, ...]
    _rows: list[Row]
    _identity: str

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, item: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, item: int) -> dict[str, Any]: ...
    def __getitem__(self, item: str | int) -> NDArray[Any] | dict[str, Any]:
        if isinstance(item, int | np.integer):
            return {name: self._rows[item][name] for name in self.columns}
        if not isinstance(item, str) or item not in self.columns:
            raise InputError(f"There is no column {item!r}. Choose from {', '.join(self.columns)}.")
        cells = [row[item] for row in self._rows]
        kinds = set(map(type, cells))
        return np.array(cells, dtype=None if len(kinds) == 1 or kinds == {int, float} else object)

    def to_csv(self, path: PathLike) -> None:
        """Write the table, as a file that `sweep` can resume from."""
        write_rows(path, self._identity, self.columns, self._rows)

    def to_pandas(self) -> Any:
        """The table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise AmoeboidError("to_pandas needs pandas. Run: pip install pandas") from None
        return pandas.DataFrame({name: self[name] for name in self.columns})

    def _summary(self) -> tuple[str, list[list[str]], list[str]]:
        """A title, the printed cells under their header, and footnotes."""
        done = [row for row in self._rows if not row["failure"]]
        names = {str(row["name"]) for row in done}
        title = f"{names.pop() if len(names) == 1 else 'Sweep'}: {len(self):,} point"
        title += "s" * (len(self) != 1)
        if len(done) < len(self):
            title += f", {len(self) - len(done):,} failed"

        units = {Units(str(row["length_unit"]), str(row["time_unit"])) for row in done}
        labels = list(dict.fromkeys([*self.parameters, "membrane"]))
        labels += ["length_unit", "time_unit"] * (len(units) > 1)
        marks: dict[str, str] = {}

        def cells(row: Row) -> list[str]:
            kind = "failure" if row["failure"] else "warnings"
            word = "failed" if row["failure"] else "warning"
            mark = marks.setdefault(str(row[kind]), f"[{len(marks) + 1}]") if row[kind] else ""
            # As a run prints it, a turn that is only rounding is none.
            turn = row["rotation"]
            if isinstance(turn, float) and abs(turn) < 1e-10:
                row = row | {"rotation": 0.0}
            numbers = [_text(row[name], 4) for name in _SHOWN]
            return [*(_text(row[n], 11) for n in labels), *numbers, mark and f"{word} {mark}"]

        lines = [[*labels, *_SHOWN, ""]]
        if len(self) <= _MOST_ROWS:
            lines += map(cells, self._rows)
        else:
            lines += [*map(cells, self._rows[:10]), ["…"] * (len(lines[0]) - 1) + [""]]
            lines += map(cells, self._rows[-10:])

        notes = [f"{mark} {text}" for text, mark in marks.items()]
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = ["The columns failure and warnings hold the other messages."]
        if len(units) == 1:
            (unit,) = units
            known = [f"{n} in {unit.of(k)}" for n, k in _SHOWN.items() if k and unit.of(k)]
            notes.insert(0, "; ".join(known))
        return title, lines, notes

    def __repr__(self) -> str:
        title, lines, notes = self._summary()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = [
            "  ".join(["", *map(str.rjust, line[:-1], widths), line[-1]]).rstrip() for line in lines
        ]
        foot = [textwrap.fill(note, 100, subsequent_indent="    ") for note in notes]
        return printable("\n".join([title, *body, *foot]))

    def _repr_html_(self) -> str:
        title, lines, notes = self._summary()
        head, *body = (
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in line) + "</tr>"
            for line, tag in zip(lines, ["th"] + ["td"] * len(lines), strict=False)
        )
        return (
            f'<table><caption style="text-align:left">{escape(title)}</caption>'
            f"<thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
            + "".join(f"<p>{escape(note)}</p>" for note in notes)
        )
