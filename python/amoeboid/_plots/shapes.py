"""Pictures of shapes and of exterior maps."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from .._base import Complexes, Units
from .._base.units import UNKNOWN
from .canvas import BLUE, BODY, GREY, INK, ORANGE, pairs, plane


def plot_outline(outline: Complexes, units: Units, ax: Axes | None, style: dict[str, Any]) -> Axes:
    """Draw an outline as one line, so that several on the same axes take turns in colour."""
    ax = plane(ax, units)
    ax.plot(*pairs(outline).T, **{"linewidth": 1.5, **normalize_kwargs(style, Line2D)})
    return ax


def plot_map(vertices: Complexes, mapping: Callable[[Complexes], Any], ax: Axes | None) -> Axes:
    """The polygon, and the images of circles and rays that make squares in the ζ plane."""
    ax = plane(ax, UNKNOWN)
    rays, circles = 48, 6
    reach = circles * 2 * np.pi / rays
    around, outward = np.linspace(0, 2 * np.pi, 721), np.linspace(1e-3, 1, 60) ** 2 * reach
    grids = (
        (np.linspace(0, reach, circles + 1)[1:, None] + 1j * around, BLUE),
        (outward + 2j * np.pi * np.arange(rays)[:, None] / rays, GREY),
    )
    for logarithm, color in grids:
        lines = pairs(mapping(np.exp(logarithm)))
        ax.add_collection(LineCollection(lines, colors=color, linewidths=0.7))
    x, y = pairs(vertices).T
    ax.fill(x, y, facecolor=BODY, edgecolor=INK, linewidth=1.5, zorder=3)
    if len(x) <= 100:
        ax.plot(x, y, "o", color=ORANGE, markersize=3.5, zorder=4)
    ax.autoscale_view()
    return ax
