"""The bodies of a scene along their paths."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from .._base.display import one_line
from .canvas import BODY, INK, PLAIN, add_colorbar, labelled, pairs, plane, show_box
from .paths import draw_path
from .views import Snapshots
from .walls import box_with, draw_walls


def plot_scene(run: Snapshots, ax: Axes | None) -> Axes:
    """Outlines coloured by time, and each centroid's path, among the obstacles and walls."""
    ax = plane(ax, run.units, run.y_down)
    colors = ScalarMappable(Normalize(0, run.times[-1]), "viridis_r")
    for bodies, color in zip(run.moving, colors.to_rgba(run.times), strict=True):
        for body in bodies:
            ax.fill(*pairs(body).T, facecolor=(*color[:3], 0.07), edgecolor=color, linewidth=1.4)
    for body in run.held:
        ax.fill(*pairs(body).T, facecolor=BODY, edgecolor=INK)
    for path in run.paths:
        draw_path(ax, path)
    points = np.concatenate([*run.held, *run.paths, *(one for some in run.moving for one in some)])
    box = box_with(run.walls, points, 0.03 * np.abs(points - points[0]).max())
    draw_walls(ax, run.walls, box)
    show_box(ax, *box)
    add_colorbar(ax, colors, labelled("time", run.units.time))
    ax.set_title(textwrap.fill(one_line(run.name), 60, max_lines=2), fontsize="medium", **PLAIN)
    return ax
