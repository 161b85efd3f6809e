"""What a stroke costs, with exact gradients by the optimiser's unknowns."""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import Complexes, Reals
from .._stokes.batches import run_batch
from .family import Family, capacity, waves, with_head


class Totals(NamedTuple):
    """A stroke's totals at period 1, viscosity 1 and area π. Each `by_…` is a gradient."""

    displacement: complex
    rotation: float
    work: float
    by_distance: Reals
    by_rotation: Reals
    by_work: Reals

    def gain(self, objective: str) -> tuple[float, Reals]:
        """The distance swum or the angle turned, as the objective has it, and its gradient."""
        if objective == "drag":
            return abs(self.displacement), self.by_distance
        return abs(self.rotation), np.sign(self.rotation) * self.by_rotation

    def log_cost(self, objective: str) -> tuple[float, Reals]:
        """The logarithm of work / (4π gain²), and its gradient."""
        gain, by_gain = self.gain(objective)
        gain, work = max(gain, 1e-100), max(self.work, 1e-100)
        return float(np.log(work / (4 * np.pi * gain**2))), self.by_work / work - 2 * by_gain / gain


class Integrator:
    """Sums over the period by the trapezoidal rule, which is spectrally accurate here.

    The displacement is that of a stroke with no net rotation, which the search for drag demands.
    """

    def __init__(self, family: Family) -> None:
        self._family = family
        count = 8 * max(family.harmonics, 8)
        phases = family.phases(count)
        self._basis, self._slopes = waves(phases, family.harmonics)
        self._weights = np.full(len(phases), 1 / count)
        if family.symmetry == "reversible":
            self._weights[1:-1] *= 2

    def __call__(self, x: Reals) -> Totals:
        family, weights = self._family, self._weights
        series, n = family.series(x), np.arange(1, family.order + 1)
        tails, rates = self._basis @ series, self._slopes @ series
        a_1 = capacity(tails)
        rate_1 = (tails.conj() * rates).real @ n / a_1
        # The search strays past valid shapes, where the formulas still continue smoothly.
        found = run_batch(
            with_head(a_1, tails),
            with_head(rate_1, rates),
            _core.Membrane.conformal,
            "lu",
            1,
            gradients=True,
            check=False,
        )
        by_shape = found.by_shape.reshape(len(a_1), 4, -1)
        by_rate = found.by_rate.reshape(len(a_1), 4, -1)
        # a_1 and its rate follow the tail.
        through_rate = by_rate[..., :1].real / a_1[:, None, None]
        through_a_1 = by_shape[..., :1].real - through_rate * rate_1[:, None, None]
        by_tail = by_shape[..., 2:] + n * (
            through_a_1 * (tails / a_1[:, None])[:, None] + through_rate * rates[:, None]
        )
        by_tail_rate = by_rate[..., 2:] + n * through_rate * tails[:, None]

        def gradient(factors: Reals) -> Reals:
            """The gradient of the sum over instants of factors · [Re U, Im U, Ω, power]."""
            mix = (weights[:, None] * factors)[:, None]
            by_series: Complexes = self._basis.T @ (mix @ by_tail)[:, 0]
            return family.gradient(by_series + self._slopes.T @ (mix @ by_tail_rate)[:, 0])

        turns = family.symmetry == "free"
        heading = _antiderivative(found.angular_velocity) if turns else np.zeros(len(a_1))
        axis = np.exp(1j * (heading - heading[0]))
        displacement = complex(weights @ (axis * found.velocity))
        along = axis * np.exp(-1j * np.angle(displacement))
        # The antiderivative is an antisymmetric operator, so it is minus its own adjoint.
        by_spin = _antiderivative((along * found.velocity).imag) if turns else heading
        return Totals(
            displacement=displacement,
            rotation=float(weights @ found.angular_velocity),
            work=float(weights @ found.power),
            by_distance=gradient(
                np.column_stack([along.real, -along.imag, by_spin, np.zeros(len(a_1))])
            ),
            by_rotation=gradient(np.array([0.0, 0, 1, 0])),
            by_work=gradient(np.array([0.0, 0, 0, 1])),
        )


def _antiderivative(samples: Reals) -> Reals:
    """The periodic antiderivative of an even number of samples over period 1, less their mean."""
    spectrum = np.fft.rfft(samples)[1:-1]
    spectrum /= 2j * np.pi * np.arange(1, len(spectrum) + 1)
    return np.fft.irfft(np.pad(spectrum, 1))
