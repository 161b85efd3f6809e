"""The walls of a scene."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from .._base import Complexes
from .canvas import INK, box_around, pairs
from .views import Walls

_SOLID = "#c8c8c8"
# A wall that is further from the bodies than so many times their extent is left out of the view.
_FAR = 4


def box_with(walls: Walls, points: Complexes, margin: float) -> tuple[complex, complex]:
    """A view of the points, and of the walls near them with a strip of what lies beyond."""
    low, high = box_around(points, margin)
    far = _FAR * abs(high - low)
    if walls.chamber is not None and np.abs(walls.chamber - low).max() < far:
        return box_around(walls.chamber, 0.03 * np.abs(walls.chamber - walls.chamber[0]).max())
    edges = [low.imag, high.imag]
    near = [(k, y) for k, y in enumerate(walls.heights) if abs(y - edges[k]) < far]
    for k, y in near:
        edges[k] = y
    for k, _ in near:
        edges[k] += (0.06 if k else -0.06) * (edges[1] - edges[0])
    wider = max(edges[1] - edges[0] - (high - low).real, 0) / 2 * bool(near)
    return complex(low.real - wider, edges[0]), complex(high.real + wider, edges[1])


def draw_walls(ax: Axes, walls: Walls, corners: ArrayLike) -> list[Artist]:
    """Fill all that is not fluid, to well beyond these corners of the view."""
    seen = np.ravel(corners) if walls.chamber is None else np.append(corners, walls.chamber)
    low, high = box_around(seen, 2 * np.abs(seen - seen[0]).max())

    def rectangle(bottom: float, top: float) -> Path:
        x, y = [low.real, high.real, high.real, low.real], [bottom, bottom, top, top]
        return Path(np.column_stack([x, y])[[0, 1, 2, 3, 0]], closed=True)

    solids = [
        rectangle(y, max(high.imag, y) if k else min(low.imag, y))
        for k, y in enumerate(walls.heights)
    ]
    if walls.chamber is not None:
        hole = Path(pairs(walls.chamber[::-1]), closed=True)
        solids.append(Path.make_compound_path(rectangle(low.imag, high.imag), hole))
    patches = [PathPatch(one, facecolor=_SOLID, edgecolor=INK, zorder=2.5) for one in solids]
    return [*map(ax.add_artist, patches)]
