"""A stroke: a shape that changes over one period."""

import dataclasses
import os
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import Complexes, InputError, Reals, Units, checks, lazy, limits, located, public
from .._base.display import Rows, Summarised, quantity
from .._base.files import PathLike
from .._base.progress import progress_bar
from .._base.threads import thread_count, using_threads
from .._base.units import UNKNOWN
from .._bodies.shape import Shape
from .._movies.fitting.fit import checked_outlines, fit
from .._movies.fitting.observed import Observed
from .._movies.outlines import Outlines
from .._movies.screening import outlines_from_arrays
from .._stokes.instants import Shapes
from . import interpolated
from .file import read_stroke, write_stroke
from .filmed import Filmed
from .interpolated import TimeFunction
from .kind import Account, Kind


def _check_labels(name: object, units: object) -> None:
    checks.text(name, "name")
    checks.instance(units, "units", Units)


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Stroke(Summarised):
    """A shape that changes with time, in the body's own frame.

    Make one with a `from_…` method or from `amoeboid.strokes`. Time runs from 0 to `period`, and
    wraps around outside that range.

    Attributes:
        kind: How it is stored and sampled. This is for amoeboid's own use, and may change.
        period: The duration of one cycle.
        name: What summaries and pictures call it.
        units: The names of its units of length and time.
        membrane: The membrane model that `swim` uses unless told otherwise.
        free_spin: Whether the conformal membrane's labels may turn together, at least power.
        observed: For a stroke from outlines, what the movie showed.
    """

    kind: Kind
    period: float
    name: str = "Stroke"
    units: Units = UNKNOWN
    membrane: str = "conformal"
    free_spin: bool = False
    observed: Observed | None = None

    @classmethod
    def from_coefficients(
        cls,
        function: TimeFunction,
        period: float = 1.0,
        *,
        name: str = "Stroke",
        units: Units = UNKNOWN,
    ) -> Self:
        """A stroke from function(t) = [a_1, a_0, a_-1, …].

        The function is sampled now and not kept. It must be continuous, and may have kinks. An
        event briefer than 1/500 of the period can go unseen.
        """
        period = checks.positive(period, "period")
        _check_labels(name, units)
        return cls(interpolated.from_coefficients(function, period), period, name, units)

    @classmethod
    def from_polygons(
        cls,
        function: TimeFunction,
        period: float = 1.0,
        order: int = 30,
        inflate: float = 1.05,
        *,
        free_spin: bool = False,
        name: str = "Stroke",
        units: Units = UNKNOWN,
        threads: int | None = None,
    ) -> Self:
        """A stroke from function(t) = a polygon's vertices; see `ExteriorMap.shape`.

        The conformal labels keep a_1 > 0, so the polygon's axes are taken as the body's. If the
        polygon turns as a whole, pass free_spin=True or swim with the uniform membrane. An event
        briefer than 1/125 of the period can go unseen.
        """
        period, inflate = checks.positive(period, "period"), checks.positive(inflate, "inflate")
        order = checks.integer(order, "order", 0, limits.SAMPLED_ORDER)
        free_spin = checks.flag(free_spin, "free_spin")
        _check_labels(name, units)
        with using_threads(threads):
            kind = interpolated.from_polygons(function, period, order, inflate)
        return cls(kind, period, name, units, free_spin=free_spin)

    @classmethod
    def from_outlines(
        cls,
        frames: "Outlines | Iterable[ArrayLike]",
        times: ArrayLike | None = None,
        *,
        smoothing: float | None = None,
        time_smoothing: float = 0.0,
        order: int | None = None,
        area: str = "measured",
        skip_bad_frames: bool = False,
        progress: bool = False,
        threads: int | None = None,
    ) -> Self:
        """A stroke from a movie of outlines. Its time runs from 0 at the first frame.

        The cell's own travel and turning are taken out, and kept in `observed`.

        Args:
            frames: What `read_outlines` returns, or a list of polygons with any point count,
                start and orientation.
            times: One for each polygon, increasing. None counts frames.
            smoothing: A length. Ripples shorter than about six times it are removed. The default
                removes pixel staircases.
            time_smoothing: The standard deviation of a Gaussian average in time.
            order: None chooses it from the data.
            area: "measured", or "constant" to rescale every frame to the mean area.
            skip_bad_frames: Leave out polygons that cannot be mended, with a warning.
            progress: Show a progress bar.
            threads: None uses all cores.
        """
        if smoothing is not None:
            smoothing = checks.positive(smoothing, "smoothing", or_zero=True)
        width = checks.positive(time_smoothing, "time_smoothing", or_zero=True)
        order = None if order is None else checks.integer(order, "order", 1, limits.SAMPLED_ORDER)
        constant = checks.choice(area, "area", ("measured", "constant")) == "constant"
        skip, cores = checks.flag(skip_bad_frames, "skip_bad_frames"), thread_count(threads)
        if not isinstance(frames, Outlines):
            frames = outlines_from_arrays(frames, times, skip_bad_frames=skip)
        elif times is not None:
            raise InputError(
                "These outlines have their own times: drop times, or pass their .frames."
            )
        else:
            frames = checked_outlines(frames)
        period = checks.positive(frames.times[-1] - frames.times[0], "The movie's duration")
        with progress_bar("Fitting outlines", checks.flag(progress, "progress")) as report:
            fields, observed = fit(frames, smoothing, width, order, constant, cores, report)
        name = os.path.basename(frames.source) or "Outlines"
        name += "" if frames.cell is None else f", cell {frames.cell}"
        return cls(Filmed(**fields), period, name, frames.units, "uniform", True, observed)

    def __post_init__(self) -> None:
        _check_labels(self.name, self.units)

    @property
    def order(self) -> int:
        """The order N of the shapes."""
        return self.kind.order

    @lazy
    def closed(self) -> bool:
        """Whether it ends in the shape that it starts with."""
        shapes = self.kind.sample(np.array([0.0, 1.0]), 1)[0]
        # Turn the labels σ so that a_1 > 0: that changes no outline.
        turns = np.exp(1j * np.angle(shapes[:, :1]) * np.arange(-1, self.order + 1))
        first, last = np.delete(shapes * turns, 1, axis=1)
        slack = max(1e-9, 10 * self.kind.error) * abs(first[0])
        return bool(np.abs(last - first).max() <= slack)

    def _phase(self, t: float) -> Reals:
        phase = checks.real(t, "t") / self.period
        return np.array([min(max(phase, 0.0), 1.0) if -1e-14 <= phase <= 1 + 1e-14 else phase % 1])

    def shape(self, t: float) -> Shape:
        """The shape at time t."""
        return instants(self, self._phase(t)).body(self.units)

    def rate(self, t: float) -> Complexes:
        """The time derivatives of the coefficients at time t."""
        with located(lambda _: place(self, self._phase(t)[0])):
            return np.asarray(self.kind.sample(self._phase(t), 1)[1][0] / self.period)

    def skeleton(self, t: float) -> Complexes:
        """A built-in cell's polygon at time t, with the middle of its rod at the origin."""
        return self.kind.skeleton(self._phase(t)[0])

    def save(self, path: PathLike) -> None:
        """Write the stroke as JSON, for `load_stroke` and `amoeboid swim`."""
        write_stroke(path, vars(self))

    def _summary(self) -> tuple[str, Rows]:
        return self.name, [
            ("period", quantity(self.period, self.units.time)),
            ("order", str(self.order)),
            ("membrane", self.membrane),
            ("closed", "yes" if self.closed else "no"),
        ]


def load_stroke(path: PathLike) -> Stroke:
    """Read a stroke that `Stroke.save` wrote."""
    return Stroke(**read_stroke(path))


def account(stroke: Stroke) -> Account:
    """What the stroke adds to a run's summary, files and pictures."""
    return stroke.kind.account(stroke.units, stroke.observed)


def place(stroke: Stroke, phase: float) -> str:
    """A phase in the user's terms, to start a message."""
    text, frames = quantity(phase * stroke.period, stroke.units.time, 6), account(stroke).frames
    k = int(np.searchsorted(stroke.kind.breaks[1:-1], phase, side="right"))
    return f"At t = {text}" + (
        f", between frames {frames[k]} and {frames[k + 1]}" if frames else ""
    )


def instants(stroke: Stroke, phases: Reals, threads: int = 1) -> Shapes:
    """The body at these phases. An invalid one raises, with its time."""
    with located(lambda row: place(stroke, phases[row])):
        return Shapes(*stroke.kind.valid_sample(phases, threads), stroke.free_spin)
