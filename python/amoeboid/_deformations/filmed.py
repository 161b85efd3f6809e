"""A stroke that passes through the smoothed outlines of a movie."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from .. import _checks, _core, _limits
from .._checks import Complexes, Reals
from .._errors import InputError, InvalidShapeError
from .._lazy import lazy
from .interpolated import checked_breaks

MAP_TOL = 1e-5

# Beside a gap this many times longer than the step before it, a parabola would carry the short
# step's noise far into the gap.
_GAP = 3.0


def taper(order: int) -> Reals:
    """Weights for [a_1, a_0, a_-1, …] that end the series gently.

    A sharp cut would ring, and ringing makes loops. These fill the creeks that the order cannot
    reach, and leave the low terms as they are.
    """
    kept = max(0.15 * (order + 1), min(order, 8))
    share = (np.arange(-1, order + 1) - kept).clip(0) / (order + 1 - kept)
    return np.asarray(np.exp(-7 * share**2.5))


def _damp_loops(shapes: Complexes, rates: Complexes, threads: int) -> None:
    """Where even the taper rings into a loop, at the mouth of a deep creek, fill it further."""
    share = np.arange(-1, shapes.shape[1] - 1).clip(0) / (shapes.shape[1] - 1)
    first, strength = 0, 1.0
    while True:
        try:
            return _core.check_shapes(shapes[first:], threads)
        except InvalidShapeError as error:
            # The strength grows while the same row fails. Past 64 it would change the body too.
            first, strength = first + (error.row or 0), 1.0 if error.row else 2 * strength
            if strength > 64:
                error.row = first
                raise
        for rows in (shapes, rates):
            rows[first] *= np.exp(-strength * share**2)


@dataclass(frozen=True, eq=False)
class Filmed:
    """Curves at the phases `breaks`, joined by cubics and mapped when they are asked for.

    The curves are interpolated, not their maps' coefficients: a creek that moves by a pixel may
    move by many times its width on the unit circle.

    Attributes:
        curves: A row of harmonics −K, …, K for each frame.
        center: The constant a_0.
        drift: The angle by which the curves are turned back, evenly over the movie.
        area: If not None, every shape is scaled to this area.
    """

    kind: ClassVar[str] = "outlines"
    breaks: Reals
    curves: Complexes
    order: int
    center: complex = 0j
    drift: float = 0.0
    area: float | None = None

    @property
    def error(self) -> float:
        return MAP_TOL

    @lazy
    def _slopes(self) -> Complexes:
        steps = np.diff(self.breaks)[:, None]
        chords = np.diff(self.curves, axis=0) / steps
        if len(chords) == 1:
            return np.repeat(chords, 2, axis=0)
        share = steps[1:] / (steps[:-1] + steps[1:])
        share = np.where(np.abs(share - 0.5) > 0.5 - 1 / (1 + _GAP) + 1e-9, 1 - share, share)
        inner = share * chords[:-1] + (1 - share) * chords[1:]
        return np.concatenate([2 * chords[:1] - inner[:1], inner, 2 * chords[-1:] - inner[-1:]])

    def curves_at(self, phases: Reals) -> tuple[Complexes, Complexes]:
        """Rows of harmonics, and their derivatives by the phase."""
        k = np.searchsorted(self.breaks[1:-1], phases, side="right")
        step = (self.breaks[k + 1] - self.breaks[k])[:, None]
        x = (phases - self.breaks[k])[:, None] / step
        chord = (self.curves[k + 1] - self.curves[k]) / step
        early, late = self._slopes[k] - chord, self._slopes[k + 1] - chord
        return (
            self.curves[k] + step * x * (chord + (1 - x) * ((1 - x) * early - x * late)),
            chord + (1 - x) * (1 - 3 * x) * early + x * (3 * x - 2) * late,
        )

    def sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        shapes, rates = _core.curve_series(*self.curves_at(phases), self.order, MAP_TOL, threads)
        weights = taper(self.order)
        shapes *= weights
        rates *= weights
        _damp_loops(shapes, rates, threads)
        if self.area is not None:
            powers = np.pi * np.arange(1, -self.order - 1, -1)
            area = (powers * np.abs(shapes) ** 2).sum(axis=1, keepdims=True)
            growth = (powers * (shapes.conj() * rates).real).sum(axis=1, keepdims=True) / area
            scale = np.sqrt(self.area / np.abs(area))
            shapes, rates = scale * shapes, scale * (rates - growth * shapes)
        back = np.exp(-1j * self.drift * phases)[:, None]
        shapes, rates = back * shapes, back * (rates - 1j * self.drift * shapes)
        shapes[:, 1], rates[:, 1] = self.center, 0
        return shapes, rates

    def to_record(self) -> dict[str, Any]:
        return {
            "breaks": self.breaks.tolist(),
            "curves": np.stack([self.curves.real, self.curves.imag], -1).tolist(),
            "order": self.order,
            "center": [self.center.real, self.center.imag],
            "drift": self.drift,
            "area": self.area,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        breaks = checked_breaks(record["breaks"])
        curves = _checks.complexes(record["curves"], "curves", 2)
        (frames, harmonics), most = curves.shape, _limits.CURVE_HARMONICS
        if frames != len(breaks) or harmonics % 2 == 0 or not 3 <= harmonics <= most:
            raise InputError(
                f"Each break needs a curve with an odd number of harmonics, 3 to {most}."
            )
        _checks.positive(np.abs(curves).max(axis=1).min(), "The size of each curve")
        return cls(
            breaks,
            curves,
            _checks.integer(record["order"], "order", 0, _limits.SAMPLED_ORDER),
            complex(_checks.complexes(record["center"], "center", 0)),
            _checks.real(record["drift"], "drift"),
            None if record["area"] is None else _checks.positive(record["area"], "area"),
        )
