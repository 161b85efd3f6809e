"""The exterior Schwarz–Christoffel map in vectorised NumPy and SciPy, as a baseline.

The unknowns, equations, first guess and quadrature are those of the C++ core. The polygon must be
counter-clockwise with distinct vertices.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import roots_jacobi

Array = NDArray[np.float64]
Points = NDArray[np.complex128]


class Map(NamedTuple):
    capacity: float
    angles: Array
    betas: Array
    gaps: Array


class SideLengths:
    """All the side integrals at once, by compound Gauss–Jacobi rules on the half sides."""

    def __init__(self, betas: Array, count: int) -> None:
        @cache
        def rule(beta: float) -> tuple[Array, Array]:
            x, w = roots_jacobi(count, 0, beta)
            return (x + 1) / 2, w / (2 * (x + 1) ** beta)

        self.betas = betas
        self.nodes, self.weights = map(
            np.array, zip(*map(rule, [*betas.round(15), 0.0]), strict=True)
        )

    def __call__(self, gaps: Array, jacobian: bool = False) -> tuple[Array, Array]:
        """The log lengths at capacity 1, and if asked their derivatives by the log gaps."""
        n = len(gaps)
        angles = np.cumsum(gaps) - gaps
        # Half side h belongs to side h // 2. Its panels double in length away from its corner.
        side = np.repeat(np.arange(n), 2)
        backward = np.tile([0, 1], n)
        half, clear = gaps[side] / 2, gaps[(side + 2 * backward - 1) % n]
        counts = 1 + np.ceil(np.log2(half / clear)).clip(0).astype(int)
        owner = np.repeat(np.arange(2 * n), counts)
        level = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        side, backward = side[owner], backward[owner]
        low = np.where(level == 0, 0, clear[owner] * 2.0 ** (level - 1))
        width = np.minimum(clear[owner] * 2.0**level, half[owner]) - low
        rule = np.where(level == 0, (side + backward) % n, n)
        x = low[:, None] + width[:, None] * self.nodes[rule]
        x = np.where(backward[:, None], gaps[side, None] - x, x)

        half_angles = ((angles[side, None] - angles)[:, None, :] + x[:, :, None]) / 2
        sines = np.sin(half_angles)
        values = (
            np.exp(np.log(2 * np.abs(sines)) @ self.betas) * width[:, None] * self.weights[rule]
        )
        first = np.searchsorted(side, np.arange(n))
        lengths = np.add.reduceat(values.sum(axis=1), first)
        if not jacobian:
            return np.log(lengths), np.empty(0)

        pulls = np.cos(half_angles) / sines * (self.betas / 2)
        by_angle = np.add.reduceat(np.einsum("pq,pqk->pk", values, pulls), first)
        own = np.add.reduceat((values * x * pulls.sum(axis=2)).sum(axis=1), first)
        # Gap i moves the prevertices after it, and the nodes of the sides after it.
        later = np.cumsum(by_angle[:, ::-1], axis=1)[:, ::-1] - by_angle
        slopes = (np.tri(n, k=-1) * by_angle.sum(axis=1)[:, None] - later) * gaps
        return np.log(lengths), (slopes + np.diag(lengths + own)) / lengths[:, None]


def _gaps(logs: Array) -> Array:
    gaps = np.exp(logs - logs.max())
    return np.asarray(gaps * (2 * np.pi / gaps.sum()))


def _problem(vertices: Points, start: Array | None) -> tuple[Array, Array, Array]:
    sides = np.roll(vertices, -1) - vertices
    betas = np.angle(sides / np.roll(sides, 1)) / np.pi
    guess = np.abs(sides) * (1 + betas) * (1 + np.roll(betas, -1)) if start is None else start
    return betas, np.log(np.abs(sides)), np.log(guess)


def _finish(vertices: Points, betas: Array, logs: Array, residual: Array) -> Map:
    gaps = _gaps(logs)
    angles = np.cumsum(gaps) - gaps
    turn = np.angle(vertices[1] - vertices[0]) + np.pi * (0.5 - betas[0]) - betas @ angles / 2
    return Map(float(np.exp(-residual.mean())), angles + turn, betas, gaps)


def newton_map(vertices: Points, start: Array | None = None) -> Map:
    """Damped Newton with the analytic Jacobian: a cheap rule first, then one good to 1e-12."""
    betas, targets, logs = _problem(vertices, start)
    for count, tol in [(4, 1e-4), (9, 5e-13)]:
        sides = SideLengths(betas, count)
        lengths, jacobian = sides(_gaps(logs), True)
        while np.abs(residual := lengths - targets - (lengths - targets).mean()).max() > tol:
            jacobian += np.outer(1 - jacobian.sum(axis=1), _gaps(logs) / (2 * np.pi))
            step = np.linalg.solve(jacobian, residual)
            for share in 0.5 ** np.arange(8):
                lengths, jacobian = sides(_gaps(logs - share * step), True)
                if np.var(lengths - targets) < np.var(residual) * (1 - share / 4):
                    break
            else:
                break
            logs = logs - share * step
            if np.abs(residual).max() < 1e-11:  # Subtracting angles leaves noise near this size.
                break
    return _finish(vertices, betas, logs, lengths - targets)


def scipy_map(vertices: Points, start: Array | None = None) -> Map:
    """scipy.optimize.least_squares on the side lengths, with its own difference Jacobian."""
    betas, targets, logs = _problem(vertices, start)
    sides = SideLengths(betas, 9)

    def residual(free: Array) -> Array:
        misses = sides(_gaps(np.append(free, 0)))[0] - targets
        return np.asarray(misses - misses.mean())

    found = least_squares(residual, logs[:-1] - logs[-1], xtol=1e-12, ftol=1e-12, gtol=1e-12)
    logs = np.append(found.x, 0)
    return _finish(vertices, betas, logs, sides(_gaps(logs))[0] - targets)
