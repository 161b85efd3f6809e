"""Solving a stroke at many phases."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._checks import Complexes, Reals
from .._errors import located
from .._motion import core_membrane
from .._progress import Report, silent
from .._stroke import Stroke

# Coefficients in one batch: memory stays bounded, and a progress bar moves.
_BATCH = 2**16


class Instants(NamedTuple):
    """The last axis runs over phases; the first three have one row for each membrane.

    Rates are per unit phase and in the body's frame, at viscosity 1.
    """

    velocity: Complexes
    """Of the conformal centre."""
    angular_velocity: Reals
    power: Reals
    area: Reals
    offset: Complexes
    """From the conformal centre to the centroid."""
    activity: Reals
    """The norm of the coefficients' rates."""


def valid_samples(stroke: Stroke, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
    """Rows of coefficients and rates. An invalid shape raises, with its time."""
    shapes, rates = stroke._sample(phases, threads)
    with located(lambda row: stroke._place(phases[row])):
        _core.check_shapes(shapes, threads)
    return shapes, rates


def solve_instants(
    stroke: Stroke,
    membranes: Sequence[str],
    phases: Reals,
    resolution: float,
    threads: int,
    report: Report = silent,
) -> Instants:
    """Check the shape and solve the flow at each phase."""
    models = [core_membrane(membrane, stroke.free_spin) for membrane in membranes]

    def solve_batch(batch: Reals) -> Instants:
        shapes, rates = valid_samples(stroke, batch, threads)
        with located(lambda row: stroke._place(batch[row])):
            # The fluid does not feel where the origin is, and a far one would cost digits.
            shapes[:, 1] = rates[:, 1] = 0
            found = [
                _core.swim_many(
                    shapes, rates, model, _core.Method.auto, resolution, False, False, threads
                )
                for model in models
            ]
        return Instants(
            np.array([one.velocity for one in found]),
            np.array([one.angular_velocity for one in found]),
            np.array([one.power for one in found]),
            *_core.areas_and_centroids(shapes, threads),
            np.linalg.norm(rates, axis=1),
        )

    size = max(_BATCH // (stroke.order + 2), 4 * threads)
    batches = []
    for first in range(0, len(phases), size):
        report(first, len(phases))
        batches.append(solve_batch(phases[first : first + size]))
    return Instants(*(np.concatenate(column, axis=-1) for column in zip(*batches, strict=True)))
