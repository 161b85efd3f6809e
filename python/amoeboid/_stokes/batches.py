"""Free swimming at many instants at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import Complexes, InputError, Reals, checks, limits, located, public
from .._base.threads import thread_count
from .._bodies.shape import coefficient_array

MEMBRANES = ("conformal", "uniform", "material")
NO_SLIP = np.empty((0, 0), complex), 0j  # A Drive's slip with no harmonics and no membrane flow.

# The uniform membrane's series are cut at this size, which leaves errors near its square.
MOTION_RESOLUTION = 1e-7


@public
class Motions(NamedTuple):
    """U, Ω and the power, with one entry for each instant."""

    velocity: Complexes
    angular_velocity: Reals
    power: Reals


def core_membrane(membrane: object, free_spin: object = False) -> _core.Membrane:
    """The core's enum for a membrane model of a Laurent shape."""
    spins = checks.flag(free_spin, "free_spin")
    if checks.choice(membrane, "membrane", MEMBRANES[:2]) == "uniform":
        return _core.Membrane.uniform
    return _core.Membrane.free_spin if spins else _core.Membrane.conformal


def core_method(method: object, order: int) -> _core.Method:
    """The core's enum for a way to solve the linear system."""
    name = checks.choice(method, "method", ("auto", "lu", "cg"))
    if name == "lu":
        limits.require_at_most(order, limits.DENSE_ORDER, "order", "Use method='auto'.")
    return _core.Method.__members__[name]


def matching_rates(rates: object, shapes: Complexes, name: str) -> Complexes:
    """Checked rates, one for each coefficient."""
    array = coefficient_array(rates, name, shapes.ndim)
    if array.shape != shapes.shape:
        raise InputError(
            f"{name} has shape {array.shape}, but the coefficients have {shapes.shape}. Give one "
            "rate for each of [a_1, a_0, a_-1, ...], padding the shorter list with zeros."
        )
    return array


def run_batch(
    coefficients: object,
    rates: object,
    membrane: _core.Membrane,
    method: object,
    threads: object,
    *,
    gradients: bool = False,
    check: bool = True,
) -> _core.Motions:
    """Solve a batch at viscosity 1. Without `check`, invalid shapes give meaningless numbers."""
    shapes = coefficient_array(coefficients, "coefficients", 2)
    if gradients:
        limits.require_at_most(8 * shapes.size, limits.POINTS, "Gradients", "Pass fewer rows.")
    changes = matching_rates(rates, shapes, "rates")
    solver, cores = core_method(method, shapes.shape[1] - 2), thread_count(threads)
    with located(lambda row: f"In row {row}"):
        return _core.swim_many(
            shapes, changes, membrane, NO_SLIP, solver, MOTION_RESOLUTION, check, gradients, cores
        )


def solve_many(
    coefficients: ArrayLike,
    rates: ArrayLike,
    threads: int | None = None,
    *,
    membrane: str = "conformal",
    viscosity: float = 1.0,
    method: str = "auto",
    free_spin: bool = False,
) -> Motions:
    """U, Ω and the power for each row of `coefficients` and `rates`, as `solve` gives a Shape's.

    `membrane` is "conformal" or "uniform". Every shape is checked. All cores work by default, and
    no digit depends on how many.
    """
    mu = checks.positive(viscosity, "viscosity")
    found = run_batch(coefficients, rates, core_membrane(membrane, free_spin), method, threads)
    return Motions(found.velocity.copy(), found.angular_velocity.copy(), mu * found.power)
