"""Figures 1 to 3: shapes."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps

from .._plots.canvas import BLUE, BODY, GREEN, GREY, INK, ORANGE, pairs
from .sheet import Sheet, panels, point_rows
from .study import BARRY, CELLS, DRAWN_ORDERS, PHASES, Study, single_mode, two_modes

_PHASE_NAMES = ("start of the cycle", "middle", "end")


def modes(study: Study) -> Sheet:
    """Shapes of one mode, and the two-mode stroke."""
    figure, (left, right) = panels((10.5, 3.9), 1, 2, width_ratios=[1, 2], wspace=0.1)
    rows: list[Sequence[object]] = []
    for order, line, color in zip((1, 2, 3), ("-", "--", ":"), (INK, ORANGE, BLUE), strict=True):
        shape = single_mode(order)
        shape.plot(left, linestyle=line, color=color, label=f"N = {order}")
        rows += point_rows(("single mode", order, ""), shape.outline)
    left.set_title("$w = 4ζ + ζ^{-N}$")
    left.legend(loc="center", frameon=False)
    for k in range(8):
        points, place = two_modes(k / 8).outline, complex(9.5 * (k % 4), -10 * (k // 4))
        right.fill(*pairs(points + place).T, facecolor=BODY, edgecolor=INK)
        right.text(place.real, place.imag - 4.9, f"t = {k}/8", ha="center", va="center")
        rows += point_rows(("two modes", 2, k / 8), points)
    right.set(aspect="equal", title=r"$w = 3ζ + \cos(2πt)\,ζ^{-1} - \sin(2πt)\,ζ^{-2}$")
    right.set_axis_off()
    return Sheet(figure, ("family", "order", "t", "x", "y"), rows)


def construction(study: Study) -> Sheet:
    """Barry's skeleton, the cell made from it, and its prevertices."""
    figure, axes = panels((10.5, 5.6), 2, 3, wspace=0.12, hspace=0.25)
    rows: list[Sequence[object]] = []
    for (above, below), phase, name in zip(axes.T, PHASES, _PHASE_NAMES, strict=True):
        (vertices, mapping), shape = study.skeleton(phase), study.shape(BARRY, 30, phase)
        colors = colormaps["turbo"](np.linspace(0.03, 0.97, len(vertices)))
        shape.plot(above, color=INK, linewidth=1.2)
        above.fill(*pairs(vertices).T, facecolor=BODY, edgecolor=ORANGE)
        above.scatter(*pairs(vertices).T, 14, colors, zorder=3)
        above.set(title=name, xlim=(-12.5, 12.5), ylim=(-7.5, 7.5))
        if phase:
            above.set(ylabel="", yticklabels=[])
        below.plot(*pairs(np.exp(2j * np.pi * np.linspace(0, 1, 200))).T, color=GREY, linewidth=1)
        below.scatter(*pairs(mapping.prevertices).T, 22, colors, zorder=3)
        below.text(0, 0, "prevertices\non |ζ| = 1", ha="center", va="center")
        below.set_aspect("equal")
        below.set_axis_off()
        rows += point_rows((phase, "skeleton (μm)"), vertices)
        rows += point_rows((phase, "prevertices"), mapping.prevertices)
        rows += point_rows((phase, "cell (μm)"), shape.outline)
    return Sheet(figure, ("phase", "curve", "x", "y"), rows)


def protrusions(study: Study) -> Sheet:
    """Both cells at several orders, and their protrusions enlarged."""
    figure, axes = panels((13, 5), 2, 4, 0.75, width_ratios=[4, 4, 4, 3], wspace=0.16, hspace=0.55)
    rows: list[Sequence[object]] = []
    for (*whole, enlarged), cell in zip(axes, CELLS, strict=True):
        for ax, phase, name in zip(whole, PHASES, _PHASE_NAMES, strict=True):
            for order, color in zip(DRAWN_ORDERS, (GREEN, ORANGE, BLUE, INK), strict=True):
                shape = study.shape(cell, order, phase)
                shape.plot(ax, color=color, linewidth=0.9)
                if phase == 0.5:
                    shape.plot(enlarged, color=color, linewidth=1.2, label=f"N = {order}")
                rows += point_rows((cell, order, phase), shape.outline)
            ax.set(xlim=(-14, 14), ylim=(-7.5, 7.5), ylabel="" if phase else "y (μm)")
            ax.set_title(f"{cell}: {name}", fontsize="medium")
        enlarged.set(xlim=(-3.6, 3.6), ylim=(1.6, 7), ylabel="")
        enlarged.set_title("middle, enlarged", fontsize="medium")
    figure.legend(handles=axes[0, -1].lines, loc="upper center", ncols=4, frameon=False)
    return Sheet(figure, ("cell", "order", "phase", "x (μm)", "y (μm)"), rows)
