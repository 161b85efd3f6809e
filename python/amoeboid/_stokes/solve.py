"""Free swimming at one instant."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import Complexes, InputError, checks, warn
from .._bodies.shape import Shape, as_shape, unit_circle
from .batches import core_membrane, core_method, matching_rates
from .flow import Flow

# Fields are linear in the tail of the boundary velocity's series, so it is cut this low.
_FIELD_RESOLUTION = 1e-12
_MOST_SAMPLES = 2**18


def _sample_velocity(function: Callable[[Any], ArrayLike], sigma: Complexes) -> Complexes:
    try:
        values = function(sigma.copy())
    except (TypeError, ValueError):  # It takes one point at a time.
        values = np.array([function(complex(point)) for point in sigma])
    array = checks.complexes(values, "boundary_velocity(σ)")
    if array.shape not in (sigma.shape, ()):
        raise InputError(
            f"boundary_velocity must return one velocity for each σ: {len(sigma)} points gave "
            f"shape {array.shape}."
        )
    return np.broadcast_to(array, sigma.shape)


def _fourier_series(function: Callable[[Any], ArrayLike]) -> _core.Laurent:
    """V(σ) as a series, refined until it also holds between its samples."""
    if not callable(function):
        raise InputError("boundary_velocity must be a function of σ, such as lambda s: 1j * s.")
    n = 256
    while True:
        sigma, powers = unit_circle(n), np.fft.fftfreq(n, 1 / n)
        series = np.fft.fft(_sample_velocity(function, sigma)) / n
        shift = 2 * np.pi * 0.381966011 / n
        shifted = np.fft.fft(_sample_velocity(function, sigma * np.exp(1j * shift))) / n
        miss = np.abs(shifted - series * np.exp(1j * shift * powers)).max()
        largest = np.abs(series).max() or 1.0
        sizes = np.abs(series) / largest  # So that their squares do not underflow.
        # Rounding σ alone changes V by its slope times ε.
        if miss / largest <= np.linalg.norm(sizes * (1e-14 + 1e-15 * np.abs(powers))):
            break
        if n == _MOST_SAMPLES:
            terms = np.abs(powers) * sizes**2
            share = terms[np.abs(powers) > n / 8].sum() / terms.sum()
            if share > 1e-10:
                warn(
                    f"boundary_velocity is not smooth: at {n} points, a share of {share:.0e} of "
                    "the power is unresolved. A jump has infinite power; smooth it."
                )
            break
        n *= 2
    return _core.Laurent(n // 2 - 1, np.fft.fftshift(series)[:0:-1])


def solve(
    shape: Shape | ArrayLike,
    rate: ArrayLike | None = None,
    membrane: str = "conformal",
    viscosity: float = 1.0,
    *,
    boundary_velocity: Callable[[Any], ArrayLike] | None = None,
    method: str = "auto",
    free_spin: bool = False,
) -> Flow:
    """Find how a body that changes shape moves, free of force and torque.

    Args:
        shape: The body, or its coefficients.
        rate: The time derivatives of the coefficients.
        membrane: How the outline moves along itself. "conformal": a point keeps its σ.
            "uniform": a point keeps its share of the perimeter.
        viscosity: μ.
        boundary_velocity: In place of a rate, any V(σ) on the unit circle.
        method: "lu", "cg" (conjugate gradients) or "auto", the faster for the order.
        free_spin: Let the conformal labels σ turn together, at the rate of least power.
    """
    body, mu = as_shape(shape), checks.positive(viscosity, "viscosity")
    model, solver = core_membrane(membrane, free_spin), core_method(method, body.order)
    if (rate is None) == (boundary_velocity is None):
        raise InputError("Give either a rate or a boundary_velocity, and not both.")
    if boundary_velocity is None:
        change = matching_rates(rate, body.coefficients, "rate")
        solution = _core.swim_rate(body.coefficients, solver, _FIELD_RESOLUTION, change, model)
        return Flow(body, membrane, mu, solution)
    if model != _core.Membrane.conformal:
        raise InputError(
            "A boundary_velocity fixes the membrane's motion: drop membrane and free_spin."
        )
    solution = _core.swim_velocity(body.coefficients, solver, 0, _fourier_series(boundary_velocity))
    return Flow(body, "prescribed", mu, solution)
