"""A stroke: a shape that changes over one period."""

import dataclasses
import os
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _limits
from ._checks import Complexes, Reals
from ._deformations import interpolated
from ._deformations.interface import Deformation
from ._deformations.interpolated import TimeFunction
from ._deformations.skeleton import Skeleton
from ._display import Rows, Summarised, quantity
from ._errors import InputError, InvalidShapeError, located
from ._files import PathLike
from ._fitting.observed import Observed
from ._lazy import lazy
from ._outlines.movie import Outlines
from ._progress import progress_bar
from ._shape import Shape
from ._units import UNKNOWN, Units


def _check_labels(name: object, units: object) -> None:
    _checks.text(name, "name")
    _checks.instance(units, "units", Units)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Stroke(Summarised):
    """A shape that changes with time, in the body's own frame.

    Make one with a `from_…` method or from `amoeboid.strokes`. Time runs from 0 to `period`, and
    wraps around outside that range.

    Attributes:
        period: The duration of one cycle.
        name: What summaries and pictures call it.
        units: The names of its units of length and time.
        membrane: The membrane model that `swim` uses unless told otherwise.
        free_spin: Whether the conformal membrane's labels may turn together, at least power.
        observed: For a stroke from outlines, what the movie showed.
    """

    _deformation: Deformation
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
        period = _checks.positive(period, "period")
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
    ) -> Self:
        """A stroke from function(t) = a polygon's vertices; see `ExteriorMap.shape`.

        The conformal labels keep a_1 > 0, so the polygon's axes are taken as the body's. If the
        polygon turns as a whole, pass free_spin=True or swim with the uniform membrane. An event
        briefer than 1/125 of the period can go unseen.
        """
        period, inflate = _checks.positive(period, "period"), _checks.positive(inflate, "inflate")
        order = _checks.integer(order, "order", 0, _limits.SAMPLED_ORDER)
        free_spin = _checks.flag(free_spin, "free_spin")
        _check_labels(name, units)
        deformation = interpolated.from_polygons(function, period, order, inflate)
        return cls(deformation, period, name, units, free_spin=free_spin)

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
        """
        from ._fitting.fit import checked_outlines, fit
        from ._outlines.screening import outlines_from_arrays

        if smoothing is not None:
            smoothing = _checks.positive(smoothing, "smoothing", or_zero=True)
        width = _checks.positive(time_smoothing, "time_smoothing", or_zero=True)
        order = None if order is None else _checks.integer(order, "order", 1, _limits.SAMPLED_ORDER)
        constant = _checks.choice(area, "area", ("measured", "constant")) == "constant"
        skip = _checks.flag(skip_bad_frames, "skip_bad_frames")
        if not isinstance(frames, Outlines):
            frames = outlines_from_arrays(frames, times, skip_bad_frames=skip)
        elif times is not None:
            raise InputError(
                "These outlines have their own times: drop times, or pass their .frames."
            )
        else:
            frames = checked_outlines(frames)
        period = _checks.positive(frames.times[-1] - frames.times[0], "The movie's duration")
        with progress_bar("Fitting outlines", _checks.flag(progress, "progress")) as report:
            deformation, observed = fit(frames, smoothing, width, order, constant, report)
        name = os.path.basename(frames.source) or "Outlines"
        name += "" if frames.cell is None else f", cell {frames.cell}"
        return cls(deformation, period, name, frames.units, "uniform", True, observed)

    def __post_init__(self) -> None:
        _check_labels(self.name, self.units)

    @property
    def order(self) -> int:
        """The order N of the shapes."""
        return self._deformation.order

    @lazy
    def closed(self) -> bool:
        """Whether it ends in the shape that it starts with."""
        shapes = self._sample(np.array([0.0, 1.0]))[0]
        # Turn the labels σ so that a_1 > 0: that changes no outline.
        turns = np.exp(1j * np.angle(shapes[:, :1]) * np.arange(-1, self.order + 1))
        first, last = np.delete(shapes * turns, 1, axis=1)
        slack = max(1e-9, 10 * self._deformation.error) * abs(first[0])
        return bool(np.abs(last - first).max() <= slack)

    @property
    def _is_cell(self) -> bool:
        return isinstance(self._deformation, Skeleton)

    def _place(self, phase: float) -> str:
        place = f"At t = {quantity(phase * self.period, self.units.time, 6)}"
        if self.observed is None:
            return place
        frame = np.searchsorted(self._deformation.breaks[1:-1], phase, side="right")
        return "{}, between frames {} and {}".format(place, *self.observed.numbers[frame:])

    def _phase(self, t: float) -> float:
        phase = _checks.real(t, "t") / self.period
        return min(max(phase, 0.0), 1.0) if -1e-14 <= phase <= 1 + 1e-14 else phase % 1

    def _sample(self, phases: Reals, threads: int = 1) -> tuple[Complexes, Complexes]:
        """Rows of coefficients, and their derivatives by the phase."""
        with located(lambda row: self._place(phases[row])):
            return self._deformation.sample(phases, threads)

    def shape(self, t: float) -> Shape:
        """The shape at time t."""
        phase = self._phase(t)
        coefficients = self._sample(np.array([phase]))[0][0]
        try:
            return Shape(coefficients, units=self.units)
        except InvalidShapeError as error:
            raise InvalidShapeError(f"{self._place(phase)}: {error}") from None

    def rate(self, t: float) -> Complexes:
        """The time derivatives of the coefficients at time t."""
        return np.asarray(self._sample(np.array([self._phase(t)]))[1][0] / self.period)

    def skeleton(self, t: float) -> Complexes:
        """A built-in cell's polygon at time t, with the middle of its rod at the origin."""
        if not isinstance(self._deformation, Skeleton):
            raise InputError("Only the cells of amoeboid.strokes have a skeleton.")
        return self._deformation.vertices(self._phase(t))

    def save(self, path: PathLike) -> None:
        """Write the stroke as JSON, for `load_stroke` and `amoeboid swim`."""
        from ._stroke_file import write_stroke

        write_stroke(
            path, {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        )

    def _summary(self) -> tuple[str, Rows]:
        return self.name, [
            ("period", quantity(self.period, self.units.time)),
            ("order", str(self.order)),
            ("membrane", self.membrane),
            ("closed", "yes" if self.closed else "no"),
        ]


def load_stroke(path: PathLike) -> Stroke:
    """Read a stroke that `Stroke.save` wrote."""
    from ._stroke_file import read_stroke

    return Stroke(**read_stroke(path))
