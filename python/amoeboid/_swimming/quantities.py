"""The numbers of a run."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base import Complexes, InputError, Reals, checks, lazy, limits, located
from .._base.errors import collected_warnings
from .._stokes.flow import Flow
from .._stokes.instants import Drive, Instants
from .._strokes.stroke import Stroke, drive, place
from .assessment import Assessment, Uncertainty
from .cycle import Cycle


@dataclass(frozen=True, eq=False, repr=False)
class Quantities:
    """The numbers of a `Run`, which adds their printed forms, files and pictures."""

    stroke: Stroke
    cycles: int
    membrane: str
    viscosity: float
    error: float
    mean_area: float
    area_change: float
    warnings: tuple[str, ...]
    other_membrane: Self | None
    cycle: Cycle
    remarks: tuple[str, ...] = ()
    assessment: Assessment | None = None

    @property
    def period(self) -> float:
        """The duration of one cycle."""
        return self.stroke.period

    @property
    def order(self) -> int | None:
        """The order N of the shapes; None for a stroke of points."""
        return self.stroke.order

    @property
    def closed(self) -> bool:
        """Whether the stroke ends in the shape that it starts with."""
        return self.stroke.closed

    @property
    def displacement_per_cycle(self) -> complex:
        """How far the centre moves in the first cycle."""
        return self.cycle.shift

    @property
    def rotation_per_cycle(self) -> float:
        """How far the body's axes turn in one cycle, in radians, counter-clockwise."""
        return self.cycle.rotation

    @property
    def displacement(self) -> complex:
        """How far the centre moves in all cycles.

        The centre is a Curve's centroid, or the a_0 of a Shape or a filmed outline. For a Shape
        this is the paper's Tr.
        """
        return complex(self.cycle.compose(self.cycles, 0, 0.0)[0])

    @property
    def centroid_displacement(self) -> complex:
        """How far the centre of the area moves in all cycles."""
        first, last = self.cycle.geometry.offset[[0, -1]]
        return complex(self.displacement + np.exp(1j * self.rotation) * last - first)

    @property
    def rotation(self) -> float:
        """How far the body's axes turn in all cycles, in radians, counter-clockwise.

        If the outline ends each cycle turned within those axes, the next cycle's axes start turned
        by as much. This includes those turns, but not the last cycle's.
        """
        return self.cycles * self.cycle.turn + (self.cycle.rotation - self.cycle.turn)

    @property
    def mean_speed(self) -> float:
        """|displacement_per_cycle| / period."""
        return abs(self.displacement_per_cycle) / self.period

    @property
    def mean_power(self) -> float:
        """The mean rate of work on the fluid over a period, per unit depth."""
        return self.viscosity * self.cycle.work / self.period**2

    @property
    def uncertainty(self) -> Uncertainty | None:
        """For a movie, what its pixels, noise, smoothing and frame rate leave open; else None."""
        if self.assessment is None:
            return None
        length, turn, work = self.assessment.uncertainty
        swing = turn * abs(self.centroid_displacement) * (self.cycles - 1) / 2
        return Uncertainty(
            self.cycles * length + swing, self.cycles * turn, self.viscosity * work / self.period**2
        )

    @property
    def performance(self) -> float:
        """|displacement| / ∫ power dt over one cycle; zero for a stroke that goes nowhere."""
        return self.mean_speed / self.mean_power if self.cycle.travels else 0.0

    @property
    def drag(self) -> float:
        """T ∫ power dt / (4πμ |displacement|²) over one period T; infinite if it goes nowhere."""
        if not self.cycle.travels:
            return math.inf
        return self.mean_power / (4 * math.pi * self.viscosity * self.mean_speed**2)

    @lazy
    def _samples(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The cycle of each entry of the time series, and its place in that cycle."""
        steps = len(self.cycle.sampler.plan.series) - 1
        count = self.cycles * steps + 1
        limits.require_at_most(
            count, limits.SERIES_ROWS, "Rows of the time series", "Use fewer cycles."
        )
        cycle = np.minimum(np.arange(count) // steps, self.cycles - 1)
        return cycle, np.arange(count) - cycle * steps

    @lazy
    def _poses(self) -> tuple[Complexes, Reals]:
        """The centre's displacement and the heading, at each of the times."""
        cycle, place = self._samples
        position, heading = self.cycle.pose_at(self.cycle.sampler.plan.series)
        return self.cycle.compose(cycle, position[place], heading[place])

    @property
    def times(self) -> Reals:
        """The times of every series: 128 even steps a cycle, or the frames of a movie."""
        cycle, place = self._samples
        return np.asarray(self.period * (cycle + self.cycle.sampler.plan.series[place]))

    @property
    def path(self) -> Complexes:
        """Where the centre is in the lab, at each of the times."""
        return np.asarray(self.cycle.geometry.center[0] + self._poses[0])

    @property
    def centroid_path(self) -> Complexes:
        """Where the centroid is in the lab, at each of the times."""
        return np.asarray(
            self.path + np.exp(1j * self.heading) * self.cycle.geometry.offset[self._samples[1]]
        )

    @property
    def heading(self) -> Reals:
        """The angle of the body's axes in the lab, at each of the times."""
        return self._poses[1].copy()

    @property
    def velocity(self) -> Complexes:
        """The centre's velocity along the body's axes. It is `Flow.velocity` if a_0 stays zero."""
        return np.asarray(self.cycle.motion.velocity[self._samples[1]] / self.period)

    @property
    def angular_velocity(self) -> Reals:
        """The rate Ω at which the body's axes turn, counter-clockwise."""
        return np.asarray(self.cycle.motion.angular_velocity[self._samples[1]] / self.period)

    @property
    def power(self) -> Reals:
        """The rate of work on the fluid, per unit depth, at each of the times."""
        power = self.cycle.motion.power[self._samples[1]]
        return np.asarray(self.viscosity * power / self.period**2)

    @property
    def area(self) -> Reals:
        """The body's area at each of the times."""
        return self.cycle.geometry.area[self._samples[1]]

    def _placed(self, t: float) -> tuple[Instants, Drive]:
        """The body in the lab at time t, and how its membrane moves."""
        t = checks.real(t, "t")
        elapsed = t / self.period
        if not -1e-12 <= elapsed <= self.cycles * (1 + 1e-12):
            raise InputError(f"t must be from 0 to {self.cycles * self.period:g}, not {t:g}.")
        cycle = min(int(elapsed), self.cycles - 1)
        phase = np.clip([elapsed - cycle], 0, 1)
        position, heading = self.cycle.compose(cycle, *self.cycle.pose_at(phase))
        center, turn = self.cycle.geometry.center[0] + position[0], complex(np.exp(1j * heading[0]))
        with located(lambda _: place(self.stroke, phase[0])):
            body = self.cycle.sampler.plan.kind.instants(phase, 1).placed(center, turn, self.period)
        return body, drive(self.stroke, self.membrane, phase, turn)

    def shape_at(self, t: float) -> Any:
        """The body, a Shape or a Curve, where it is in the lab at time t."""
        return self._placed(t)[0].body(self.stroke.units)

    def flow_at(self, t: float) -> Flow:
        """The flow around the body where it is in the lab at time t."""
        body, model = self._placed(t)
        with collected_warnings():  # The run has given them.
            solution = body.solution(model, self.cycle.sampler.plan.tol)
        return Flow(body.body(self.stroke.units), self.membrane, self.viscosity, solution)
