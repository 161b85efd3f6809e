"""The bound on the aspect ratio: that of the ellipse with the body's second moments of area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import Complexes, Reals
from .bounds import Margins
from .family import capacity, waves
from .minima import distinct, polish


def _elongation(tails: Complexes) -> tuple[Reals, Complexes]:
    """(A² − 1) / (A² + 1) for aspect ratio A, and its gradient by each row of tails.

    It is |∫ z² dA| / ∫ |z|² dA about the centroid. The sums over the outline are exact.
    """
    n = np.arange(1, tails.shape[1] + 1)
    count = 4 * len(n) + 4
    sigma = np.exp(2j * np.pi * np.arange(count) / count)
    powers, a_1 = sigma ** -n[:, None], capacity(tails)[:, None]
    z = a_1 * sigma + tails @ powers
    normal = (a_1 * sigma - (n * tails) @ powers) * (2 * np.pi / count)
    z -= (z * (z.conj() * normal).real).sum(1, keepdims=True) / (3 * np.pi)
    # A function of degree k in z has the integral Σ f (z · normal) / (k + 2).
    weights = (z.conj() * normal).real / 4
    skew, polar = ((f * weights).sum(1, keepdims=True) for f in (z**2, np.abs(z) ** 2))
    elongation = np.abs(skew) / polar
    # Moving the outline by dz adds Σ f (dz · normal) to the integral of f.
    f = (np.exp(-1j * np.angle(skew)) * z**2).real - elongation * np.abs(z) ** 2
    by_point = f * normal / polar
    by_a_1 = (by_point @ sigma.conj()).real[:, None]
    return elongation[:, 0], by_point @ powers.conj().T + by_a_1 * n * tails / a_1


@dataclass(frozen=True)
class Aspect:
    """The Bound on the aspect ratio. Its sites are phases alone."""

    most: float

    def _margins(self, tails: Complexes) -> tuple[Reals, Complexes]:
        """The margins and their gradients. Near 0, a margin is log(bound / aspect ratio)."""
        elongation, by_tail = _elongation(tails)
        limit = (self.most**2 - 1) / (self.most**2 + 1)
        scale = 1 / (1 - limit**2)
        return scale * (limit - elongation), -scale * by_tail

    def tightest(
        self, series: Complexes, phases: Reals, step: float, below: float
    ) -> tuple[Reals, Reals]:
        def on_grids(axes: Sequence[Reals]) -> Reals:
            tails = waves(axes[0].ravel(), len(series) // 2)[0] @ series
            return self._margins(tails)[0].reshape(axes[0].shape)

        sites = phases[:, None]
        if step:
            sites, margins = polish(on_grids, sites, np.array([step]))
        else:
            margins = on_grids([phases])
        return distinct(sites, margins, below, np.array([step or 1e-3]))

    def at(self, sites: Reals, order: int) -> Margins:
        return self._margins


def greatest_aspect_ratio(least_margin: float) -> float:
    """A stroke's greatest aspect ratio, from its least margin under Aspect(1).

    That margin is minus the greatest elongation.
    """
    return float(np.sqrt((1 - least_margin) / (1 + least_margin)))
