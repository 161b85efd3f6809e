"""A movie's smoothed outlines, joined in time, and their conformal maps."""

from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base import Complexes, Reals, lazy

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


@dataclass(frozen=True, eq=False)
class Joined:
    """Rows of harmonics −K, …, K at the phases `breaks`, joined by cubics.

    The curves are interpolated, not their maps' coefficients: a creek that moves by a pixel may
    move by many times its width on the unit circle.
    """

    breaks: Reals
    curves: Complexes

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

    def maps(self, phases: Reals, order: int, threads: int) -> tuple[Complexes, Complexes]:
        """Rows of coefficients and rates, tapered to the order."""
        shapes, rates = _core.curve_series(*self.curves_at(phases), order, MAP_TOL, threads)
        return shapes * taper(order), rates * taper(order)
