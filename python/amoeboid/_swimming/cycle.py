"""Solving one cycle of a stroke: per unit phase, in the body's frame, and at viscosity 1."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import Complexes, Reals, located
from .._base.progress import Report
from .._stokes.batches import Motions
from .._stokes.instants import Geometry
from .._strokes.kind import Plan
from .._strokes.stroke import Stroke, instants, place

# Coefficients in one batch: memory stays bounded, and a progress bar moves.
_BATCH = 2**16


class Samples(NamedTuple):
    """The body and its motion at some phases."""

    phases: Reals
    geometry: Geometry
    motion: Motions


class Cycle(NamedTuple):
    """With one membrane. The `nodes` and their `weights` lie on panels between `edges`."""

    edges: Reals
    weights: Reals
    nodes: Samples
    series: Samples
    shift: complex
    rotation: float
    error: float
    length: float
    """The length that the error is relative to."""

    @property
    def travels(self) -> bool:
        """Whether the displacement stands out from its own error."""
        return abs(self.shift) > max(self.error, 1e-12) * self.length > 0

    def pose_at(self, phases: Reals) -> tuple[Complexes, Reals]:
        """The position and the heading, from zero."""
        return _core.poses(self.edges, *self.nodes.motion[:2], phases)

    def compose(self, cycle: Any, position: Any, heading: Any) -> tuple[Any, Any]:
        """A pose within a cycle, placed after so many whole ones: centre and heading carry over."""
        turn = math.remainder(self.rotation, 2 * math.pi)
        # The geometric sum of the turned displacements, in a form that holds as the turn vanishes.
        chord = cycle * np.sinc(cycle * turn / (2 * np.pi)) / np.sinc(turn / (2 * np.pi))
        start = self.shift * chord * np.exp(0.5j * (cycle - 1) * turn)
        return start + np.exp(1j * cycle * turn) * position, cycle * self.rotation + heading


def _samples(phases: Reals, table: Reals, membrane: int) -> Samples:
    x, y, spin, power = table.T[2 + 4 * membrane :][:4].copy()
    center, offset = table[:, -4:].copy().view(complex).T
    geometry = Geometry(table[:, 0].copy(), center, offset, table[:, 1].copy())
    return Samples(phases.copy(), geometry, Motions(x + 1j * y, spin, power))


def solve_cycles(stroke: Stroke, plan: Plan, threads: int, report: Report) -> list[Cycle]:
    """One for each of the plan's membranes."""
    resolution = max(0.03 * plan.tol**0.5, 1e-8)

    def batch(phases: Reals) -> Reals:
        bodies = instants(stroke, phases, threads)
        with located(lambda row: place(stroke, phases[row])):
            found = [bodies.motions(membrane, resolution, threads) for membrane in plan.membranes]
        area, center, offset, activity = bodies.geometry(threads)
        motions = (part for u, *rest in found for part in (u.real, u.imag, *rest))
        return np.column_stack([area, activity, *motions, np.c_[center, offset].view(float)])

    def tabulate(phases: Reals) -> Reals:
        size, tables = max(_BATCH // (stroke.order + 2), 4 * threads), []
        for first in range(0, len(phases), size):
            report(first, len(phases))
            tables.append(batch(phases[first : first + size]))
        return np.concatenate(tables)

    series, goal = tabulate(plan.series), max(0.8 * plan.tol, stroke.kind.error / 4)
    found = _core.integrate(tabulate, len(plan.membranes), plan.edges, plan.nodes, goal)
    cycles = []
    for m, (error, length) in enumerate(zip(found.errors, found.lengths, strict=True)):
        nodes = _samples(found.phases, found.table, m)
        shift, rotation = _core.poses(found.edges, *nodes.motion[:2], np.ones(1))
        cycle = Cycle(
            edges=found.edges.copy(),
            weights=found.weights.copy(),
            nodes=nodes,
            series=_samples(plan.series, series, m),
            shift=complex(shift[0]),
            rotation=float(rotation[0]),
            error=error + stroke.kind.error + (resolution**2 if length else 0.0),
            length=length,
        )
        cycles.append(cycle)
    return cycles
