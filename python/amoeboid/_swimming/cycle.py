"""Solving one cycle of a stroke: per unit phase, in the body's frame, and at viscosity 1."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .. import _core
from .._base import Complexes, Reals, lazy, located
from .._base.progress import Report, silent
from .._stokes.instants import Geometry, Instants, Solved
from .._strokes.kind import Plan
from .._strokes.stroke import Stroke, drive, place

_Result = TypeVar("_Result")

# Numbers in one batch: memory stays bounded, and a progress bar moves.
_BATCH = 2**16
_SCOUTING_TOL = 2e-3


@dataclasses.dataclass(frozen=True, eq=False)
class Sampler:
    """Solves a stroke at any phases. `tol` is for each instant."""

    stroke: Stroke
    plan: Plan
    tol: float
    threads: int
    slack: float = 1.0

    def batches(
        self, phases: Reals, work: Callable[[Instants, Reals], _Result], report: Report = silent
    ) -> Iterator[_Result]:
        """The work on each batch. A fault is reported with its time."""
        size = max(_BATCH // self.plan.width, 120 if self.plan.scouts else 4 * self.threads)
        for first in range(0, len(phases), size):
            report(first, len(phases))
            some = phases[first : first + size]
            with located(lambda row, some=some: place(self.stroke, some[row])):  # type: ignore[misc]
                yield work(self.stroke.kind.instants(some, self.threads), some)

    def geometry(self, phases: Reals) -> Geometry:
        found = self.batches(phases, lambda bodies, _: bodies.geometry(self.threads))
        return Geometry(*map(np.concatenate, zip(*found, strict=True)))

    def solve(self, bodies: Instants, phases: Reals, membrane: str) -> Solved:
        model = drive(self.stroke, membrane, phases, self.stroke.period)
        return bodies.motions(model, self.tol, self.threads, self.slack)

    def table(self, bodies: Instants, phases: Reals) -> Reals:
        """As _core.integrate takes it; then each membrane's speed and errors, and the roundness."""
        shape, slip = bodies.geometry(self.threads), self.stroke.slip
        activity = shape.activity
        if slip:
            speed = abs(slip.flow) + np.linalg.norm(slip.harmonics(phases), axis=1)
            activity = activity + self.stroke.period * speed
        motions, rest = [], []
        for membrane in self.plan.membranes:
            velocity, spin, power, *others = self.solve(bodies, phases, membrane)
            motions += [velocity.real, velocity.imag, spin, np.where(np.isinf(power), 0, power)]
            rest += [*others, np.isinf(power)]
        return np.column_stack([shape.area, activity, *motions, *rest, shape.roundness])


@dataclasses.dataclass(frozen=True, eq=False)
class Cycle:
    """With one membrane. The nodes, at `phases`, lie on panels between `edges`."""

    sampler: Sampler
    geometry: Geometry
    """At the phases of the time series."""
    membrane: str
    edges: Reals
    phases: Reals
    weights: Reals
    area: Reals
    roundness: Reals
    velocity: Complexes
    angular_velocity: Reals
    work: float
    error: float
    noise: float
    """The part of the error that is the instants'."""
    length: float
    """The length that the error is relative to."""
    slack: float
    """How much the run magnifies a relative error in the instants' motion."""

    @lazy
    def motion(self) -> Solved:
        """At the phases of the time series."""
        solve = lambda bodies, some: self.sampler.solve(bodies, some, self.membrane)  # noqa: E731
        found = self.sampler.batches(self.sampler.plan.series, solve)
        return Solved(*map(np.concatenate, zip(*found, strict=True)))

    def pose_at(self, phases: Reals) -> tuple[Complexes, Reals]:
        """The position and the heading, from zero."""
        return _core.poses(self.edges, self.velocity, self.angular_velocity, phases)

    @lazy
    def shift(self) -> complex:
        """Of the centre."""
        return complex(self.pose_at(np.ones(1))[0][0])

    @lazy
    def rotation(self) -> float:
        """Of the axes."""
        return float(self.pose_at(np.ones(1))[1][0])

    @property
    def travel(self) -> complex:
        """Of the centroid."""
        first, last = self.geometry.offset[[0, -1]]
        return complex(self.shift + np.exp(1j * self.rotation) * last - first)

    @lazy
    def turn(self) -> float:
        """From the start of one cycle to that of the next, which finds the body where it is."""
        return self.rotation + (self.sampler.stroke.kind.closing_turn() or 0.0)

    @property
    def travels(self) -> bool:
        """Whether the displacement stands out from its own error."""
        return abs(self.shift) > max(self.error, 1e-12) * self.length > 0

    def compose(self, cycle: Any, position: Any, heading: Any) -> tuple[Any, Any]:
        """A pose within a cycle, placed after so many whole ones: centre and heading carry over."""
        turn = math.remainder(self.turn, 2 * math.pi)
        # The geometric sum of the turned displacements, in a form that holds as the turn vanishes.
        chord = cycle * np.sinc(cycle * turn / (2 * np.pi)) / np.sinc(turn / (2 * np.pi))
        start = self.shift * chord * np.exp(0.5j * (cycle - 1) * turn)
        return start + np.exp(1j * cycle * turn) * position, cycle * self.turn + heading


def _integrate(
    sampler: Sampler,
    edges: Reals,
    nodes: int,
    tol: float,
    report: Report,
    known: _core.Integration | None = None,
) -> _core.Integration:
    def tabulate(phases: Reals) -> Reals:
        if known and np.array_equal(phases, known.phases):
            return known.table
        return np.concatenate([*sampler.batches(phases, sampler.table, report)])

    return _core.integrate(
        tabulate, len(sampler.plan.membranes), edges, nodes, tol, sampler.plan.least
    )


def _cycles(sampler: Sampler, found: _core.Integration, series: Geometry) -> list[Cycle]:
    count = len(sampler.plan.membranes)
    columns, weights = found.table.T.copy(), found.weights.copy()
    radius, cycles = np.sqrt(weights @ columns[0] / np.pi), []
    for m, (error, length) in enumerate(zip(found.errors, found.lengths, strict=True)):
        x, y, spin, power = columns[2 + 4 * m :][:4]
        speed, motion_error, power_error, unbounded = columns[2 + 4 * (count + m) :][:4] @ weights
        # An error in the heading also swings the rest of the path.
        path = _core.poses(found.edges, x + 1j * y, spin, found.phases)[0]
        lever = (1 + weights @ np.abs(path - path[-1]) / radius) / length if length else 0.0
        work, least_work = weights @ power, 1e-3 * weights @ columns[1] ** 2
        noise = max(lever * motion_error, power_error / max(work, least_work)) if length else 0.0
        cycle = Cycle(
            sampler=sampler,
            geometry=series,
            membrane=sampler.plan.membranes[m],
            edges=found.edges.copy(),
            phases=found.phases.copy(),
            weights=weights,
            area=columns[0].copy(),
            roundness=columns[-1].copy(),
            velocity=x + 1j * y,
            angular_velocity=spin.copy(),
            work=math.inf if unbounded else float(work),
            error=float(error + noise),
            noise=float(noise),
            length=length,
            slack=max(float(lever * speed), 1.0),
        )
        cycles.append(cycle)
    return cycles


def solve_cycles(stroke: Stroke, plan: Plan, threads: int, report: Report = silent) -> list[Cycle]:
    """One for each of the plan's membranes."""
    patterns = stroke.slip.patterns if stroke.slip else ()
    slipping = sum(pattern.error for pattern in patterns)
    given = stroke.kind.error + slipping
    edges = np.unique(np.concatenate([plan.edges, *(pattern.breaks for pattern in patterns)]))
    sampler, goal = (
        Sampler(stroke, plan, max(plan.tol, slipping), threads),
        max(0.8 * plan.tol, given / 4),
    )
    series = sampler.geometry(plan.series)
    if plan.scouts:  # A body that goes a short way for its effort needs finer instants.
        rough = dataclasses.replace(sampler, tol=max(_SCOUTING_TOL, plan.tol))
        cycles = _cycles(rough, _integrate(rough, np.arange(3) / 2, 3, math.inf, report), series)
        for _ in range(2):
            slack = 1.2 * max(cycle.slack for cycle in cycles)
            fine = dataclasses.replace(sampler, tol=0.6 * sampler.tol, slack=slack)
            first = _integrate(fine, edges, plan.nodes, math.inf, report)
            # Halving the panels does not help against the instants' own errors.
            noise = max(cycle.noise for cycle in _cycles(fine, first, series))
            found = _integrate(fine, edges, plan.nodes, max(goal, noise) / 3, report, first)
            cycles = _cycles(fine, found, series)
            if all(cycle.error <= sampler.tol or cycle.slack <= slack for cycle in cycles):
                break
    else:
        cycles = _cycles(sampler, _integrate(sampler, edges, plan.nodes, goal, report), series)
    return [dataclasses.replace(cycle, error=cycle.error + given) for cycle in cycles]
