"""Outlines over the pixels that they were traced from."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from numpy.typing import NDArray

from .._base import Complexes, Units
from .canvas import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PLAIN,
    Figure,
    box_around,
    new_figure,
    plane,
    short,
    show_box,
)

_COLOURS = (ORANGE, BLUE, GREEN, "#cc79a7", "#e69f00", "#56b4e9")
_MOST_NAMED = 30


class Panel(NamedTuple):
    """One frame: each cell's outline by its name, and the pixels if the file has any."""

    number: int
    outlines: Mapping[str, Complexes]
    pixels: NDArray[Any] | None


def segmented_figure(
    title: str,
    panels: Sequence[Panel],
    image: tuple[float, float, float, float],
    units: Units,
    closed: bool,
) -> Figure:
    """A panel for each frame. `image` has the left, top, right and bottom edges of the pixels."""
    names = list(dict.fromkeys(name for panel in panels for name in panel.outlines))
    if panels[0].pixels is None:
        low, high = box_around(np.concatenate([z for p in panels for z in p.outlines.values()]))
        low, high = low - 0.05 * (high - low), high + 0.05 * (high - low)
    else:
        low, high = complex(*image[:2]), complex(*image[2:])
    aspect = float(np.clip((high - low).imag / ((high - low).real or 1), 0.25, 2))
    columns = min(len(panels), 2 if aspect < 0.5 else 3)
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(12, rows * (10.5 / max(columns, 2) * aspect + 0.8) + 0.4)
    figure.suptitle(short(title), **PLAIN)
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for index, panel in enumerate(panels, 1):
        ax = plane(figure.add_subplot(rows, columns, index), units, y_down=True)
        ax.set_title(f"frame {panel.number}", fontsize="medium")
        if panel.pixels is not None:
            extent = (low.real, high.real, high.imag, low.imag)
            ax.imshow(_shades(panel.pixels), cmap="Greys", vmin=0, vmax=1.8, extent=extent)
        for name, points in panel.outlines.items():
            line = np.append(points, points[:1]) if closed else points
            ax.plot(line.real, line.imag, color=_COLOURS[names.index(name) % len(_COLOURS)], lw=1.3)
            if len(panel.outlines) <= _MOST_NAMED:
                at = points[np.argmin(points.imag)] if closed else points[0]
                style = {"color": INK, "fontsize": "small", "path_effects": halo, **PLAIN}
                ax.text(at.real, at.imag, short(name), ha="center", va="center", **style)
        show_box(ax, low, high)
    return figure


def _shades(pixels: NDArray[Any]) -> NDArray[Any]:
    """Greys from 0 to 1, by the values' ranks, so that label 1 shows beside label 900."""
    step = 1 + max(pixels.shape[:2]) // 1500
    values = np.nan_to_num(pixels[::step, ::step].astype(float))
    levels, ranks = np.unique(
        values.sum(axis=2) if values.ndim == 3 else values, return_inverse=True
    )
    ranks = ranks.reshape(values.shape[:2])
    least = 0.4 if np.mean(ranks == 0) > 0.3 else 0.0  # sets labels off from their background
    return np.where(ranks > 0, least + (1 - least) * ranks / max(len(levels) - 1, 1), 0)
