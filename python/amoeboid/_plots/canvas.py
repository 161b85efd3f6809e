"""What every picture shares: axes, colours, labels and saving."""

import reprlib
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from .._base import Complexes, InputError, Units
from .._base.display import printable
from .._base.files import PICTURE_SUFFIXES, PathLike, atomic, check_output

INK, BODY, GREY = "#1d2733", "#f3ecdc", "#8a939e"
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 2}

# Names and units come from users and their files, so a $ in them is only a $.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def new_figure(width: float, height: float, layout: Any = "constrained") -> Figure:
    """A figure of so many inches that pyplot does not know of, so it needs no display."""
    return Figure((width, height), layout=layout)


def save(figure: Figure, path: PathLike, dpi: int = 130) -> None:
    """Write a figure atomically, in the format that its suffix names."""
    with atomic(check_output(path, suffixes=PICTURE_SUFFIXES)) as scratch:
        figure.savefig(scratch, dpi=dpi)


def labelled(name: str, unit: str) -> str:
    """A quantity's name, with its unit if that is known."""
    return printable(f"{name} ({unit})" if unit else name)


def short(name: str) -> str:
    """A user's name for something, cut to one line that fits in a title."""
    line = printable(name).replace("\n", " ")
    return line if len(line) <= 50 else f"{line[:24]}…{line[-25:]}"


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name both axes in plain text. A long y label is folded."""
    ax.set_xlabel(x, **PLAIN)
    ax.set_ylabel(y.replace(" (", "\n(", 1) if len(y) > 28 else y, **PLAIN)


def plane(ax: Axes | None, units: Units, y_down: bool = False) -> Axes:
    """The given axes, or new ones from pyplot, set up to show the plane at equal aspect."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(7.5, 4.8), layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes or None, not {reprlib.repr(ax)}.")
    ax.set_aspect("equal")
    label_axes(ax, labelled("x", units.length), labelled("y", units.length))
    if y_down:
        ax.yaxis.set_inverted(True)
    return ax


def box_around(points: Complexes, margin: float = 0.0) -> tuple[complex, complex]:
    """Lower left and upper right corners around points, widened so that the box is no sliver."""
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    size = high - low + margin * (2 + 2j)
    half = complex(max(size.real, 0.6 * size.imag), max(size.imag, 0.4 * size.real)) / 2
    return (low + high) / 2 - half, (low + high) / 2 + half


def show_box(ax: Axes, low: complex, high: complex) -> None:
    """Show exactly this box. An axis that runs backwards still does."""
    ax.set_xlim(*sorted((low.real, high.real), reverse=bool(ax.xaxis_inverted())))
    ax.set_ylim(*sorted((low.imag, high.imag), reverse=bool(ax.yaxis_inverted())))


def add_colorbar(ax: Axes, colors: ScalarMappable, label: str, **options: Any) -> None:
    """A colour bar beside the axes."""
    root = ax.figure.figure
    if root is not None and root.get_layout_engine() is not None:
        options["cax"] = ax.inset_axes((1.025, 0, 0.03, 1))  # As tall as the axes, at any aspect.
    bar = ax.figure.colorbar(colors, ax=ax, **options)
    bar.set_label(label, **PLAIN)


def pairs(points: Any) -> Any:
    """Complex points as the (x, y) rows that matplotlib takes."""
    return np.stack([points.real, points.imag], -1)
