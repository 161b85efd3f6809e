"""What every shape of a stroke must keep to, at every instant."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from .._base import Complexes, Reals

Margins: TypeAlias = Callable[[Complexes], tuple[Reals, Complexes]]
"""Maps a tail [a_-1, …] for each site to the margins, and ∂/∂Re + i ∂/∂Im of them by the tails."""


class Bound(Protocol):
    """A margin that must not be negative at any site. A site is a row that starts with a phase."""

    def tightest(
        self, series: Complexes, phases: Reals, step: float, below: float
    ) -> tuple[Reals, Reals]:
        """The sites of least margin at these phases, and their margins, where those are `below`.

        With a `step`, the spacing of the phases, they are followed to their minima in time too.
        """

    def at(self, sites: Reals, order: int) -> Margins:
        """The function that gives the margins at these sites, for nearby strokes of this order."""


def fine_steps(harmonics: int) -> int:
    """How many steps of a period resolve every dip of a margin."""
    return 24 * max(harmonics, 8)


def least_margin(bounds: Sequence[Bound], series: Complexes, below: float) -> float:
    """The least margin over all bounds and the whole period; or `below`, if that is less."""
    count = fine_steps(len(series) // 2)
    found = (one.tightest(series, np.arange(count) / count, 1 / count, below) for one in bounds)
    return float(min(margins.min(initial=below) for _, margins in found))


def within(bounds: Sequence[Bound], series: Complexes) -> Complexes:
    """The series, drawn towards the circle as far as it takes to keep the bounds."""
    shrink = 1e-5
    while (margin := least_margin(bounds, series, 0.0)) < 0:
        series = series * (1 - min(max(-2 * margin, shrink), 0.2))
        shrink *= 4
    return series
