"""One bound that keeps an outline from cusps and from touching itself.

With σ± = exp(i(θ ± φ)) and ζ = exp(iθ), a chord of the outline over that of its circle is

    D = (w(σ+) − w(σ−)) / (a_1 (σ+ − σ−)) = 1 − Σ (a_-n / a_1) (sin nφ / sin φ) ζ^-(n+1)

which is w′/a_1 at φ = 0. A shape is valid exactly when D has no zero in |ζ| ≥ 1 for any φ, and its
clearance is the least |D|. But |D| is a poor constraint: it dips in a narrow V, and is positive
again once a zero has crossed the circle. So take F = ζ D′ / M, with M above the degree of D, and

    g = |D + F| − |F|

Then g ≤ |D| everywhere, and for a valid shape g ≥ min |D| everywhere (Bernstein's inequality, for
the polynomials D − ε with |ε| below the clearance). So both have the same minimum, while g varies
no faster than the coefficients' own waves and turns negative for an invalid shape.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base import Complexes, Reals
from .bounds import Margins
from .family import capacity, waves
from .minima import STENCIL, distinct, newton_step, polish

# The most by which g can fall between the points of a scan, with room to spare.
_DIP = 0.1
_PHASES_AT_ONCE = 32
# Where g bends less than this over a cell, its minimum would leap about, so sites stay put.
_LEVEL = 1e-3


def _cell(order: int) -> float:
    """The spacing of the scan in θ and φ: twelve points or more to the shortest wave."""
    return np.pi / (6 * (order + 2))


def _terms(theta: Reals, phi: Reals, order: int) -> tuple[Complexes, Reals]:
    """What multiplies −a_-n / a_1 in D, along a new last axis; and the share of it that is −F."""
    n = np.arange(1, order + 1)
    half_turns = phi[..., None] / np.pi
    chords = n * np.sinc(n * half_turns) / np.sinc(half_turns)
    return np.asarray(chords * np.exp(-1j * (n + 1) * theta[..., None])), (n + 1) / (order + 2)


def _on_grids(series: Complexes, axes: Sequence[Reals]) -> Reals:
    """g on product grids of the phase, θ and φ."""
    phases, theta, phi = axes
    tails = waves(phases, len(series) // 2)[0] @ series
    ratios = tails / capacity(tails)[..., None]
    terms, share = _terms(theta[:, :, None], phi[:, None], series.shape[1])
    terms = terms.reshape(len(theta), theta.shape[1] * phi.shape[1], len(share)).swapaxes(1, 2)
    g = np.abs(1 - (ratios * (1 - share)) @ terms) - np.abs((ratios * share) @ terms)
    return np.asarray(g.reshape(*phases.shape, theta.shape[1], phi.shape[1]))


@dataclass(frozen=True)
class Clearance:
    """The Bound g ≥ least. Its sites are (phase, θ, φ)."""

    least: float

    def tightest(
        self, series: Complexes, phases: Reals, step: float, below: float
    ) -> tuple[Reals, Reals]:
        from scipy.ndimage import minimum_filter

        order, mirrored = series.shape[1], not series.imag.any()
        width = _cell(order)
        # g is even about φ = 0, and (θ + π, π − φ) is the same chord as (θ, φ). The scan keeps off
        # the lines of symmetry, where Newton's method could not leave a saddle.
        theta = np.arange(width / 2, np.pi if mirrored else 2 * np.pi, width)
        phi = np.arange(width / 2, np.pi / 2, width)
        edges = ["nearest", "nearest" if mirrored else "wrap", "nearest"]
        seeds = []
        for some in np.array_split(phases, 1 + len(phases) // _PHASES_AT_ONCE):
            g = _on_grids(series, [some[None], theta[None], phi[None]])[0]
            dips = (g <= minimum_filter(g, (1, 3, 3), mode=edges)) & (g < self.least + below + _DIP)
            i, j, k = np.nonzero(dips)
            # An ellipse is level in φ. Its countless minima must not all become sites.
            ranked = np.lexsort((g[dips], i))
            ranked = ranked[np.arange(len(i)) - np.searchsorted(i, i) < 2 * (order + 2)]
            seeds.append(np.column_stack([some[i], theta[j], phi[k]])[ranked])
        cell = np.array([step, width, width])
        sites, g = polish(partial(_on_grids, series), np.concatenate(seeds), cell)
        return distinct(sites, g - self.least, below, np.array([step or 1e-3, width, width]))

    def at(self, sites: Reals, order: int) -> Margins:
        """The margins near these sites. Each follows its minimum in θ and φ by a Newton step."""
        width = _cell(order)
        theta, phi = (sites[:, [k]] + width * STENCIL for k in (1, 2))
        around, share = _terms(theta[:, :, None], phi[:, None], order)
        around = around.reshape(len(sites), 9, order)

        def margins(tails: Complexes) -> tuple[Reals, Complexes]:
            a_1 = capacity(tails)[:, None]
            ratios = tails / a_1
            parts = around @ np.stack([ratios * (1 - share), ratios * share], -1)
            g = np.abs(1 - parts[..., 0]) - np.abs(parts[..., 1])
            angles = sites[:, 1:] + width * newton_step(g.reshape(-1, 3, 3), 3, _LEVEL)
            terms = _terms(angles[:, 0], angles[:, 1], order)[0]
            in_sum, in_f = terms * (1 - share), terms * share
            total, f = 1 - (ratios * in_sum).sum(1), (ratios * in_f).sum(1)
            along_sum, along_f = np.exp(1j * np.angle([total, f]))[..., None]
            by_ratio = -along_sum * in_sum.conj() - along_f * in_f.conj()
            radial = (by_ratio.conj() * ratios).real.sum(1, keepdims=True)
            by_tail = (by_ratio - radial * np.arange(1, order + 1) * ratios) / a_1
            return np.abs(total) - np.abs(f) - self.least, by_tail

        return margins
