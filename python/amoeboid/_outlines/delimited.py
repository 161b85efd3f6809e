"""Splitting a table's text into named columns, however it was saved."""

import csv
import functools
import re
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._checks import Reals
from .._errors import InputError
from .text import number
from .track import require_total_points

_DELIMITERS = ("\t", ";", ",", "|", " ")
_TITLE_LINES = 200
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?|nan", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_Row = tuple[int, list[str]]


@dataclass
class Table:
    """Columns of text, each row's line in the file, and the columns' names if it has any."""

    header: list[str] | None
    columns: list[list[str]]
    lines: list[int]
    delimiter: str
    warnings: list[str] = field(default_factory=list)

    def name(self, column: int) -> str:
        """A column's name, for a message."""
        return f"column {self.header[column]!r}" if self.header else f"column {column + 1}"

    def numbers(self, wanted: Sequence[int]) -> list[Reals]:
        """These columns as numbers, NaN where blank. They share one decimal mark."""
        columns = [self.columns[k] for k in wanted]
        decimal = self._decimal_mark(wanted)
        return [self._convert(k, words, decimal) for k, words in zip(wanted, columns, strict=True)]

    def _convert(self, column: int, words: Sequence[str], decimal: str) -> Reals:
        joined = "\n".join(words)
        thousands = "." if decimal == "," else ","
        if not re.search(f"[_{thousands}]", joined):
            try:
                return np.array([float(word.replace(",", ".")) for word in words])
            except ValueError:
                pass  # the slower way below accepts more, and names what it does not
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+(?:\{decimal}\d*)?")
        values = []
        for line, word in zip(self.lines, words, strict=True):
            plain = re.sub(f"[{thousands}' ]", "", word) if grouped.fullmatch(word) else word
            value = None if thousands in plain else number(plain.replace(",", "."))
            if value is None:
                raise InputError(
                    f"Line {line}: {reprlib.repr(word)} in {self.name(column)} is not a number "
                    f"with {decimal!r} as its decimal mark. Mend or delete that line."
                )
            values.append(value)
        return np.array(values)

    def _decimal_mark(self, wanted: Sequence[int]) -> str:
        """The mark that some number proves to be decimal; 1,234 and 1.234 prove nothing."""
        unproven = None
        for column in wanted:
            for row, word in enumerate(self.columns[column]):
                mark = word[max(word.rfind("."), word.rfind(","))] if word else ""
                if mark in (".", ",") and _NUMERIC.fullmatch(word):
                    if not _GROUPED[mark].fullmatch(word):
                        return mark
                    if word.count(mark) > 1:
                        return "." if mark == "," else ","
                    unproven = (mark, row, column)
        if unproven is None:
            return "."
        mark, row, column = unproven
        doubt = (
            f"Line {self.lines[row]}: the {mark!r} in {self.columns[column][row]!r} could mark "
            "decimals or thousands."
        )
        for words in (self.columns[k] for k in wanted):
            marked = [word for word in words if mark in word]
            small = all(re.match(r"[-+]?\d[.,]", word) for word in marked)
            if marked and small and any(re.fullmatch(r"[-+]?\d{3}", word) for word in words):
                raise InputError(f"{doubt} Save the table without thousands separators.")
        if mark == "," and self.delimiter != ";":
            self.warnings.append(f"{doubt} It is read as a decimal comma.")
        return mark


def split_table(text: str, is_header: Callable[[list[str]], bool]) -> Table:
    """Find the header or else the first row of numbers, and split all from there on."""
    require_total_points(text.count("\n"))
    lines = text.split("\n")
    title = None
    for index, line in enumerate(lines[:_TITLE_LINES]):
        splits = {mark: _split(line.lstrip("#% ")[:100_000], mark) for mark in _DELIMITERS}
        for delimiter, words in splits.items():
            if is_header(words) and _numbers_follow(lines[index + 1 :], delimiter):
                return _table(words, _rows(lines, index + 1, delimiter), delimiter)
        for delimiter, words in splits.items():
            filled = [word for word in words if word]
            numeric = len(filled) >= 3 and all(map(_NUMERIC.fullmatch, filled))
            if not numeric or line.lstrip().startswith(("#", "%")):
                continue
            if title is not None and len(list(filter(None, _split(title, delimiter)))) >= len(
                filled
            ):
                raise InputError(_no_header(title))
            return _table(None, _rows(lines, index, delimiter), delimiter)
        title = line if line.strip(" \t,;|") else title
    raise InputError(_no_header(next((line for line in lines if line.strip()), "")))


def _no_header(line: str) -> str:
    found = f"It has {line.strip()[:80]!r}" if line else "It is empty"
    return (
        "A table of outlines needs a header that names frame (or time), x and y, then one row of "
        f"numbers for each point. {found}."
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets stays with its name
        words = re.findall(r'"[^"]*"|\S+(?: +[(\[][^\s)\]]*[)\]])?', line)
        return [word.strip('"') for word in words]
    if '"' in line:
        return [
            w.strip() for w in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    return [word.strip() for word in line.split(delimiter)]


def _numbers_follow(lines: Iterable[str], delimiter: str) -> bool:
    """Whether one of the next few rows has numbers, which tells a header from a title."""
    rows = (words for line in lines if any(words := _split(line, delimiter)))
    return any(
        sum(bool(_NUMERIC.fullmatch(word)) for word in words) >= 2
        for _, words in zip(range(5), rows, strict=False)
    )


def _rows(lines: Sequence[str], start: int, delimiter: str) -> Iterator[_Row]:
    split = functools.partial(_split, delimiter=delimiter)
    for index in range(start, len(lines)):
        words = split(lines[index])
        if any(words) and not (words[0].startswith("#") and number(words[0]) is None):
            yield index + 1, words


def _table(header: list[str] | None, found: Iterable[_Row], delimiter: str) -> Table:
    rows = [(line, words) for line, words in found if words != header]  # joined files repeat it
    if not rows:
        raise InputError(_no_header(""))
    if header is not None and _has_row_names(header, rows):
        header = ["", *header]
    width = len(header) if header else len(rows[0][1])
    least = max(k for k, word in enumerate(header or rows[0][1]) if word) + 1
    for line, words in rows:
        if any(words[width:]) or (len(words) < least and (delimiter == " " or line == rows[-1][0])):
            raise InputError(
                f"Line {line} has {len(words)} values where {least} are expected. "
                + (
                    "If commas also mark decimals, save it with semicolons."
                    if delimiter == "," and len(words) > least
                    else "Mend it."
                )
            )
        words += [""] * (width - len(words))
    columns = [[words[k] for _, words in rows] for k in range(width)]
    return Table(header, columns, [line for line, _ in rows], delimiter)


def _has_row_names(header: list[str], rows: Sequence[_Row]) -> bool:
    """R's way: each row starts with a name of its own, which the header does not mention."""
    longer = all(len(words) == len(header) + 1 and words[-1] for _, words in rows)
    return longer and len({words[0] for _, words in rows}) == len(rows)
