"""The local minima of a smooth function of a few variables: a scan, then Newton's method."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np

from .._base import Reals

GridFunction: TypeAlias = Callable[[Sequence[Reals]], Reals]
"""Takes one (grids, points) array for each axis; gives the values on each of the product grids."""

STENCIL = 0.01 * np.array([-1.0, 0, 1])
"""Where `newton_step` wants the function along each axis, in cells."""

_NEWTON_STEPS = 8


def newton_step(stencils: Reals, reach: float, least_bend: float) -> Reals:
    """The step towards a minimum from the middle of each 3 × … × 3 stencil, in cells.

    It is never longer than `reach`, and goes downhill along flat and concave directions too.
    `least_bend` is added to every curvature.
    """
    rules = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]]) / STENCIL[2] ** np.c_[:3]
    count = stencils.ndim - 1
    derivatives = stencils.reshape(-1, 3**count) @ reduce(np.kron, [rules.T] * count)
    first = 3 ** np.arange(count)[::-1]
    slope = derivatives[:, first]
    bends, axes = np.linalg.eigh(derivatives[:, first[:, None] + first])
    damping = np.linalg.norm(slope, axis=1, keepdims=True) / reach + least_bend
    along = (slope[:, None] @ axes)[:, 0] / (np.maximum(bends, 0) + damping)
    return np.asarray(-(axes @ along[..., None])[..., 0])


def polish(function: GridFunction, points: Reals, cell: Reals) -> tuple[Reals, Reals]:
    """Move each row of `points` downhill to a minimum nearby; with the values there.

    `cell` is the spacing of the scan that found them. An axis whose spacing is 0 is held.
    """
    moving = np.flatnonzero(cell)
    offsets = [width * STENCIL if width else np.zeros(1) for width in cell]
    best, lowest, steps = points.copy(), np.full(len(points), np.inf), np.zeros_like(points)
    for _ in range(_NEWTON_STEPS + 1):
        trial = best + steps * cell
        stencils = function([trial[:, [k]] + offset for k, offset in enumerate(offsets)])
        values = stencils.reshape(-1, 3 ** len(moving))[:, 3 ** len(moving) // 2]
        better = values < lowest
        best[better], lowest[better] = trial[better], values[better]
        steps /= 4
        steps[np.flatnonzero(better)[:, None], moving] = newton_step(
            stencils[better].reshape(-1, *[3] * len(moving)), 2, 1e-9
        )
    return best, lowest


def distinct(points: Reals, values: Reals, below: float, cell: Reals) -> tuple[Reals, Reals]:
    """The points whose values are `below`, keeping only the lowest of those that coincide."""
    ranked = np.argsort(values, kind="stable")[: np.count_nonzero(values < below)]
    kept = ranked[np.unique(np.round(16 * points[ranked] / cell), axis=0, return_index=True)[1]]
    return points[kept], values[kept]
