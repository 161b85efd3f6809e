"""The result of swimming a stroke."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks, _limits
from .._checks import Complexes, Reals
from .._display import Rows, Summarised
from .._errors import InputError
from .._files import PathLike
from .._flow import Flow, solve
from .._lazy import lazy
from .._shape import Shape
from .._stroke import Stroke
from . import report
from .film import film
from .instants import Instants
from .integration import Track

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


class Cycle(NamedTuple):
    """One solved cycle, per unit phase and at viscosity 1."""

    track: Track
    phases: Reals
    series: Instants
    row: int
    """The row of `series` that belongs to this track's membrane."""
    length: float
    """The length that the error is relative to."""


@dataclass(frozen=True, eq=False, repr=False)
class Run(Summarised):
    """How a stroke swims. Made by `swim`.

    `displacement`, `centroid_displacement`, `rotation` and the time series span all cycles. The
    means, `performance` and `drag` are those of one period. The lab's axes are the body's at t = 0.

    Attributes:
        error: The estimated relative error of one cycle's displacement, work and rotation; a small
            rotation is judged against displacement / radius. It is the solver's error, and says
            nothing of the model or the data.
        area_change: (max − min) / mean.
        warnings: What `swim` warned of.
        other_membrane: For measured outlines, the same run with the other membrane model.
    """

    stroke: Stroke
    cycles: int
    membrane: str
    viscosity: float
    error: float
    mean_area: float
    area_change: float
    warnings: tuple[str, ...]
    other_membrane: "Run | None"
    _cycle: Cycle

    @property
    def period(self) -> float:
        """The duration of one cycle."""
        return self.stroke.period

    @property
    def order(self) -> int:
        """The order N of the shapes."""
        return self.stroke.order

    @property
    def closed(self) -> bool:
        """Whether the stroke ends in the shape that it starts with."""
        return self.stroke.closed

    @property
    def displacement_per_cycle(self) -> complex:
        """Of the conformal centre a_0, over the first cycle."""
        return complex(self._cycle.track.poses[0][-1])

    @property
    def rotation_per_cycle(self) -> float:
        """In radians, counter-clockwise."""
        return float(self._cycle.track.poses[1][-1])

    @property
    def displacement(self) -> complex:
        """Of the conformal centre a_0: the paper's Tr."""
        return complex(self._compose(self.cycles, 0, 0.0)[0])

    @property
    def centroid_displacement(self) -> complex:
        """Of the centre of the area."""
        first, last = self._cycle.series.offset[[0, -1]]
        return complex(self.displacement + np.exp(1j * self.rotation) * last - first)

    @property
    def rotation(self) -> float:
        """Of the body's axes, in radians, counter-clockwise.

        A stroke whose outline turns within those axes adds that turn to this one.
        """
        return self.cycles * self.rotation_per_cycle

    @property
    def mean_speed(self) -> float:
        """|displacement| / T."""
        return abs(self.displacement_per_cycle) / self.period

    @property
    def mean_power(self) -> float:
        """∫ power dt / T, per unit depth."""
        return self.viscosity * float(self._cycle.track.steps[2].sum()) / self.period**2

    @property
    def _travels(self) -> bool:
        """Whether the displacement stands out from its own error."""
        return abs(self.displacement_per_cycle) > max(self.error, 1e-12) * self._cycle.length > 0

    @property
    def performance(self) -> float:
        """|displacement| / ∫ power dt; zero for a stroke that goes nowhere."""
        return self.mean_speed / self.mean_power if self._travels else 0.0

    @property
    def drag(self) -> float:
        """T ∫ power dt / (4πμ |displacement|²); infinite for a stroke that goes nowhere."""
        if not self._travels:
            return math.inf
        return self.mean_power / (4 * math.pi * self.viscosity * self.mean_speed**2)

    def _compose(self, cycle: Any, position: Any, heading: Any) -> tuple[Any, Any]:
        """A pose within a cycle, placed after so many whole ones: a_0 and heading carry over."""
        turn = math.remainder(self.rotation_per_cycle, 2 * math.pi)
        # The geometric sum of the turned displacements, in a form that holds as the turn vanishes.
        chord = cycle * np.sinc(cycle * turn / (2 * np.pi)) / np.sinc(turn / (2 * np.pi))
        start = self.displacement_per_cycle * chord * np.exp(0.5j * (cycle - 1) * turn)
        return start + np.exp(
            1j * cycle * turn
        ) * position, cycle * self.rotation_per_cycle + heading

    @lazy
    def _samples(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The cycle of each entry of the time series, and its place in that cycle."""
        steps = len(self._cycle.phases) - 1
        count = self.cycles * steps + 1
        _limits.require_at_most(
            count, _limits.SERIES_ROWS, "Rows of the time series", "Use fewer cycles."
        )
        cycle = np.minimum(np.arange(count) // steps, self.cycles - 1)
        return cycle, np.arange(count) - cycle * steps

    @lazy
    def _origin(self) -> complex:
        return complex(self.stroke._sample(np.zeros(1))[0][0, 1])

    @lazy
    def _poses(self) -> tuple[Complexes, Reals]:
        cycle, place = self._samples
        position, heading = self._cycle.track.pose_at(self._cycle.phases)
        return self._compose(cycle, position[place], heading[place])

    @property
    def times(self) -> Reals:
        """128 even steps a cycle, or the frames of a movie. The other series match it."""
        cycle, place = self._samples
        return np.asarray(self.period * (cycle + self._cycle.phases[place]))

    @property
    def path(self) -> Complexes:
        """The conformal centre in the lab."""
        return self._origin + self._poses[0]

    @property
    def centroid_path(self) -> Complexes:
        """The centroid in the lab."""
        return np.asarray(
            self.path + np.exp(1j * self.heading) * self._cycle.series.offset[self._samples[1]]
        )

    @property
    def heading(self) -> Reals:
        """The angle of the body's axes in the lab."""
        return self._poses[1].copy()

    @property
    def velocity(self) -> Complexes:
        """Of the conformal centre, along the body's axes: U, where a_0 stays zero."""
        return np.asarray(
            self._cycle.series.velocity[self._cycle.row, self._samples[1]] / self.period
        )

    @property
    def angular_velocity(self) -> Reals:
        """Ω."""
        return np.asarray(
            self._cycle.series.angular_velocity[self._cycle.row, self._samples[1]] / self.period
        )

    @property
    def power(self) -> Reals:
        """Per unit depth."""
        power = self._cycle.series.power[self._cycle.row, self._samples[1]]
        return np.asarray(self.viscosity * power / self.period**2)

    @property
    def area(self) -> Reals:
        """Of the body."""
        return self._cycle.series.area[self._samples[1]]

    def _placed(self, t: float) -> tuple[Shape, Complexes]:
        t = _checks.real(t, "t")
        elapsed = t / self.period
        if not -1e-12 <= elapsed <= self.cycles * (1 + 1e-12):
            raise InputError(f"t must be from 0 to {self.cycles * self.period:g}, not {t:g}.")
        cycle = min(int(elapsed), self.cycles - 1)
        phase = np.clip([elapsed - cycle], 0, 1)
        position, heading = self._compose(cycle, *self._cycle.track.pose_at(phase))
        shape, rate = (np.exp(1j * heading) * rows[0] for rows in self.stroke._sample(phase))
        shape[1], rate[1] = self._origin + position[0], 0
        return Shape(shape, units=self.stroke.units), rate / self.period

    def shape_at(self, t: float) -> Shape:
        """The body where it is in the lab at time t."""
        return self._placed(t)[0]

    def flow_at(self, t: float) -> Flow:
        """The flow around the body where it is in the lab at time t."""
        return solve(
            *self._placed(t), self.membrane, self.viscosity, free_spin=self.stroke.free_spin
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these numbers should know about the stroke."""
        return report.notes(self)

    def to_dict(self) -> dict[str, Any]:
        """The quantities as plain data, for JSON. Complex numbers are [x, y]; infinity is None."""
        return report.as_dict(self)

    def to_csv(self, path: PathLike) -> None:
        """Write the time series."""
        report.write_series(self, path)

    def film(
        self, path: PathLike, *, frames: int | None = None, pixel_size: float | None = None
    ) -> None:
        """Write the run as a TIFF stack of masks, which `read_outlines` and ImageJ read.

        The defaults are 64 frames a cycle and 120 pixels across the cell's diameter.
        """
        film(self, path, frames, pixel_size)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the shapes, coloured by time, along the centroid's path."""
        from .._plots.paths import plot_run

        return plot_run(self, ax)

    def animate(
        self,
        path: PathLike | None = None,
        *,
        field: str = "speed",
        frames: int | None = None,
        progress: bool = False,
    ) -> "FuncAnimation | None":
        """Show the flow around the moving body, for the first four cycles at most.

        Args:
            path: A GIF to write. Without one, the animation is returned; a notebook plays it.
            field: "speed", "pressure" or "vorticity", on one colour scale for all frames.
            frames: How many. None means 36 a cycle, or a movie's own up to 120.
            progress: Show a progress bar.
        """
        from .._plots.animation import animate

        return animate(self, path, field, frames, progress)

    def _summary(self) -> tuple[str, Rows]:
        return report.summary(self)
