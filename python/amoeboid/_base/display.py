"""Results that print well in a terminal and in a notebook."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np

from .checks import Complexes
from .units import Units

Rows: TypeAlias = list[tuple[str, str]]


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    """Printable text that cannot pass for a further line of the output."""
    return printable(text).replace("\n", "\\n")


def quantity(value: float, unit: str = "", digits: int = 4) -> str:
    """A number and its unit."""
    return f"{value + 0.0:.{digits}g} {unit}".rstrip()


def vector(value: complex, unit: str = "", scale: float = 0.0, digits: int = 4) -> str:
    """A point or vector as (x, y). A part below 1e-11 of its length or of `scale` prints as 0."""
    floor = 1e-11 * max(abs(value), scale)
    x, y = (part if abs(part) > floor else 0.0 for part in (value.real, value.imag))
    return f"({x:.{digits}g}, {y:.{digits}g}) {unit}".rstrip()


def measured(value: float, half_width: float | None, unit: str = "", scale: float = 1.0) -> str:
    """`scale` times a value ± its uncertainty, which gets two digits; the value, up to four."""
    value, width = scale * value, scale * (half_width or 0)
    if not 0 < width < math.inf or not math.isfinite(value):
        return quantity(value, unit)
    places = min(1 - math.floor(math.log10(width)), 3 - math.floor(math.log10(abs(value) or width)))
    return f"{round(value, places) + 0.0:g} ± {quantity(float(f'{width:.2g}'), unit, 6)}"


def angle(radians: float) -> str:
    """An angle in radians and degrees. One that is only rounding prints as 0."""
    radians = radians if abs(radians) > 1e-10 else 0.0
    return f"{quantity(radians, 'rad')} ({quantity(math.degrees(radians))}°)"


def travel(value: complex, unit: str, scale: float, per: str = "") -> str:
    """A displacement, as its length and then (x, y). Below 1e-11 of `scale` it prints as 0."""
    distance = abs(value) if abs(value) > 1e-11 * scale else 0.0
    return f"{quantity(distance, unit)}{per}, as (x, y) = {vector(value, scale=scale)}"


def speed_text(speed: float, units: Units) -> str:
    """A speed and its unit; if that is μm/s, in μm/min too."""
    text = quantity(speed, units.of("speed"))
    return f"{quantity(60 * speed, 'μm/min', 3)} ({text})" if units.physical else text


def plain(value: object) -> object:
    """A value for strict JSON: a complex number as [x, y], and NaN or infinity as None."""
    if isinstance(value, complex):
        return [value.real, value.imag]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def plain_points(points: Complexes) -> list[Any]:
    """An array of complex numbers for JSON, as nested lists that end in [x, y]."""
    return list(np.stack([points.real, points.imag], -1).tolist())


def spans(numbers: Iterable[int], most: int = 12) -> str:
    """Whole numbers as ranges, "3, 7–9". After `most` ranges, the rest are only counted."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    text = ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in runs[:most])
    rest = sum(b - a + 1 for a, b in runs[most:])
    return f"{text} and {rest} more" if rest else text


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first few names, and a count of the rest."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def as_text(title: str, rows: Rows) -> str:
    """A title over labelled rows."""
    width = max((len(label) for label, _ in rows), default=0)
    wrapper = textwrap.TextWrapper(100, subsequent_indent=" " * (width + 4))
    lines = [one_line(title)]
    for label, text in rows:
        wrapper.initial_indent = f"  {label:<{width}}  "
        lines.append(wrapper.fill(one_line(text)))
    return "\n".join(lines)


class Summarised:
    """Gives a class its printed forms from one title and a list of labelled rows."""

    def _summary(self) -> tuple[str, Rows]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(one_line(text))}</td></tr>"
            for label, text in rows
        )
        return f"<table><caption {left}>{escape(one_line(title))}</caption>{body}</table>"
