"""What each of the paper's figures is made of."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from .._base import Complexes
from .._plots.canvas import new_figure


class Sheet(NamedTuple):
    """A picture, and the table of what it shows."""

    figure: Figure
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def panels(
    size: tuple[float, float], rows: int, columns: int, top: float = 0.4, **grid: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, with margins in inches: an automatic layout would triple the time."""
    width, height = size
    figure = new_figure(width, height, "none")
    margins = {
        "left": 0.8 / width,
        "right": 1 - 0.15 / width,
        "bottom": 0.55 / height,
        "top": 1 - top / height,
    }
    return figure, figure.subplots(rows, columns, gridspec_kw=margins | grid)


def point_rows(labels: Sequence[object], points: Complexes) -> list[Sequence[object]]:
    """One row for each point: the labels, then x and y."""
    return [(*labels, point.real, point.imag) for point in points.tolist()]
