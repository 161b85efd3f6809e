"""The strokes that are searched: Fourier series in time, at constant area."""

from typing import Literal, TypeAlias

import numpy as np

from .._base import Complexes, Reals

Symmetry: TypeAlias = Literal["free", "mirror", "reversible"]
"""A reversible stroke is mirror-symmetric, and played backwards it is itself turned end for end."""


def waves(phases: Reals, harmonics: int) -> tuple[Reals, Reals]:
    """1, cos 2πt, sin 2πt, cos 4πt, … along a new last axis, and their derivatives."""
    index = np.arange(2 * harmonics + 1)
    frequency = 2 * np.pi * ((index + 1) // 2)
    angle = phases[..., None] * frequency - np.pi / 2 * ((index > 0) & (index % 2 == 0))
    return np.cos(angle), -frequency * np.sin(angle)


def capacity(tails: Complexes) -> Reals:
    """The a_1 > 0 that gives area π with the tail [a_-1, …, a_-N] of the last axis."""
    return np.asarray(np.sqrt(1 + np.abs(tails) ** 2 @ np.arange(1, tails.shape[-1] + 1)))


def with_head(first: Reals, tails: Complexes) -> Complexes:
    """Rows of [a_1, 0, a_-1, …]."""
    return np.column_stack([first, np.zeros_like(first), tails])


def shapes_at(series: Complexes, phases: Reals) -> Complexes:
    """Rows of coefficients, where series[j, n − 1] multiplies wave j in a_-n."""
    tails = waves(phases, len(series) // 2)[0] @ series
    return with_head(capacity(tails), tails)


class Family:
    """Maps the optimiser's real unknowns to a series, as `shapes_at` takes it.

    a_0 = 0 and a_1 > 0 fix the body's frame, so no unknown is a rigid motion. The unknowns are
    scaled so that each costs about the same power, which suits a quasi-Newton method.
    """

    def __init__(self, order: int, harmonics: int, symmetry: Symmetry) -> None:
        self.order, self.harmonics, self.symmetry = order, harmonics, symmetry
        part, wave, n = np.mgrid[:2, : 2 * harmonics + 1, 1 : order + 1]
        kept = (part == 0) | (symmetry == "free")
        if symmetry == "reversible":
            kept &= ((wave > 0) & (wave % 2 == 0)) == (n % 2 == 0)
        self._wave, self._column = wave[kept], n[kept] - 1
        self._unit = (0.5 * 1j**part / np.sqrt(n * (1 + ((wave + 1) // 2) ** 2)))[kept]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self._unit)

    def phases(self, count: int) -> Reals:
        """`count` even steps of the period, without those that the symmetry repeats."""
        return np.arange(count // 2 + 1 if self.symmetry == "reversible" else count) / count

    def series(self, x: Reals) -> Complexes:
        """The series that the unknowns stand for."""
        series = np.zeros((2 * self.harmonics + 1, self.order), complex)
        np.add.at(series, (self._wave, self._column), x * self._unit)
        return series

    def unknowns(self, series: Complexes) -> Reals:
        """The unknowns of the member nearest to a series of any order and number of harmonics."""
        padded = np.pad(series, [(0, 2 * self.harmonics + 1), (0, self.order)])
        return np.asarray((padded[self._wave, self._column] / self._unit).real)

    def idle_directions(self, x: Reals) -> Reals:
        """Unit rows along which only the origin of time changes, or the way the body faces."""
        series, directions = self.series(x), []
        if self.symmetry != "reversible":
            k, later = np.c_[1 : self.harmonics + 1], np.zeros_like(series)
            later[1::2], later[2::2] = k * series[2::2], -k * series[1::2]
            directions.append(self.unknowns(later))
        if self.symmetry == "free":
            directions.append(self.unknowns(1j * np.arange(2, self.order + 2) * series))
        rows = np.reshape(directions, (-1, self.size))
        # For a wave that runs round a fixed outline the two are the same.
        _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
        return np.asarray(axes[sizes > 0.05 * sizes.max(initial=0)])

    def gradient(self, by_series: Complexes) -> Reals:
        """A gradient by the unknowns, from ∂/∂Re + i ∂/∂Im by the series."""
        return np.asarray((by_series[self._wave, self._column].conj() * self._unit).real)

    def jacobian(self, basis: Reals, by_tail: Complexes) -> Reals:
        """The derivatives by the unknowns of quantities that each depend on one instant's tail.

        `basis` has the row of `waves` for each instant.
        """
        by_unknown = (by_tail[:, self._column].conj() * self._unit).real
        return np.asarray(basis[:, self._wave] * by_unknown)
