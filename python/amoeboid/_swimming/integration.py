"""The pose over one cycle, by adaptive Gauss–Kronrod panels.

The motion does not depend on the pose, so there is no stepping: every panel's own turn and shift
are integrated at once, and then composed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Complexes, Reals
from .._lazy import lazy
from .instants import Instants
from .kronrod import Rule, gauss_kronrod

_MOST_ROUNDS = 40
_MOST_EXTRA_PANELS = 20_000
# A displacement below this share of the whole deformation is judged against that share instead,
# so that a stroke that goes nowhere can still meet its tolerance.
_LEAST_SCALE = 1e-3
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Track:
    """The motion of one membrane model, with a row of node values for each panel."""

    rule: Rule
    starts: Reals
    widths: Reals
    velocity: Complexes
    angular_velocity: Reals
    power: Reals

    @lazy
    def _local_velocity(self) -> Complexes:
        turned = self.widths[:, None] * (self.angular_velocity @ self.rule.running_weights)
        return np.asarray(np.exp(1j * turned) * self.velocity)

    @lazy
    def steps(self) -> tuple[Complexes, Reals, Reals]:
        """Each panel's shift, in the frame at its start; its turn; and its work."""
        shift, turn, work = (
            self.widths * (values @ self.rule.weights)
            for values in (self._local_velocity, self.angular_velocity, self.power)
        )
        return shift, turn, work  # type: ignore[return-value]

    @lazy
    def poses(self) -> tuple[Complexes, Reals]:
        """The position and the heading at the panels' edges, from zero."""
        shift, turn, _ = self.steps
        heading = np.concatenate([[0], np.cumsum(turn)])
        return np.concatenate([[0], np.cumsum(np.exp(1j * heading[:-1]) * shift)]), heading

    def pose_at(self, phases: Reals) -> tuple[Complexes, Reals]:
        """The position and the heading at any phases."""
        panel = np.searchsorted(self.starts[1:], phases, side="right")
        width = self.widths[panel]
        weights = width[:, None] * self.rule.partial_weights((phases - self.starts[panel]) / width)
        position, heading = (values[panel] for values in self.poses)
        shift = (weights * self._local_velocity[panel]).sum(axis=1)
        turn = (weights * self.angular_velocity[panel]).sum(axis=1)
        return position + np.exp(1j * heading) * shift, heading + turn

    def errors(self, gauss: Rule, activity: Reals, size: float) -> tuple[Reals, float]:
        """Each panel's share of the relative error, and the length that it is relative to."""
        values: tuple[NDArray[Any], ...] = (self.velocity, self.angular_velocity, self.power)
        rough = Track(gauss, self.starts, self.widths, *(one[:, 1::2] for one in values))
        shift, turn, work = (abs(a - b) for a, b in zip(self.steps, rough.steps, strict=True))
        position, heading = self.poses
        deformation, effort = (
            self.widths @ (a @ self.rule.weights) for a in (activity, activity**2)
        )
        if deformation <= 1e-14 * size:  # Still, to rounding.
            return np.zeros_like(self.widths), 0.0
        length = max(abs(position[-1]), _LEAST_SCALE * deformation)
        shares = [
            (shift + turn * abs(position[-1] - position[1:])) / length,
            turn / max(abs(heading[-1]), length / size),
            work / max(self.steps[2].sum(), _LEAST_SCALE * effort),
        ]
        return np.max(shares, axis=0) + _ROUNDING * deformation / length * self.widths, float(
            length
        )


class Integration(NamedTuple):
    """One track, error and reference length for each membrane, and the area at every node."""

    tracks: list[Track]
    errors: list[float]
    lengths: list[float]
    phases: Reals
    area: Reals


def integrate(
    solve: Callable[[Reals], Instants], edges: Reals, nodes: int, tol: float
) -> Integration:
    """Halve the panels between `edges` until the Gauss rule of `nodes` points is within tol.

    The result is the Kronrod rule's, which is usually far closer.
    """
    gauss, kronrod = gauss_kronrod(nodes)

    def solve_panels(starts: Reals, widths: Reals) -> list[NDArray[Any]]:
        phases = starts[:, None] + widths[:, None] * kronrod.nodes
        found = solve(phases.ravel())
        columns: tuple[NDArray[Any], ...] = (
            found.velocity,
            found.angular_velocity,
            found.power,
            found.area,
            found.activity,
        )
        # Panels first, so that every array is split and sorted alike.
        return [starts, widths, phases] + [
            np.moveaxis(one.reshape(*one.shape[:-1], *phases.shape), -2, 0) for one in columns
        ]

    panels = solve_panels(edges[:-1], np.diff(edges))
    history: list[float] = []
    while True:
        starts, widths, phases, velocity, omega, power, area, activity = panels
        tracks = [
            Track(kronrod, starts, widths, velocity[:, m], omega[:, m], power[:, m])
            for m in range(omega.shape[1])
        ]
        size = float(np.sqrt(area.max() / np.pi))
        shares, lengths = zip(
            *(track.errors(gauss, activity, size) for track in tracks), strict=True
        )
        errors = [float(share.sum()) for share in shares]
        history.append(max(errors))
        stalled = len(history) > 3 and 1e-9 > history[-1] > history[-3] / 2
        spent = len(history) > _MOST_ROUNDS or len(starts) > 4 * len(edges) + _MOST_EXTRA_PANELS
        if history[-1] <= tol or stalled or spent:
            return Integration(tracks, errors, list(lengths), phases.ravel(), area.ravel())

        # Keep the best panels, up to half the tolerance, and halve the others.
        worst = np.max(shares, axis=0)
        ranked = np.argsort(worst)
        kept, split = np.split(ranked, [np.searchsorted(np.cumsum(worst[ranked]), 0.5 * tol)])
        split = np.sort(split)
        halves = np.repeat(widths[split] / 2, 2)
        added = solve_panels(
            np.repeat(starts[split], 2) + halves * (np.arange(len(halves)) % 2), halves
        )
        order = np.argsort(np.concatenate([starts[kept], added[0]]))
        panels = [
            np.concatenate([old[kept], new])[order] for old, new in zip(panels, added, strict=True)
        ]
