"""A changing body at several instants, as a stroke hands it to a run."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import Complexes, Reals, Units
from .._bodies.shape import Shape
from .batches import Motions, core_membrane
from .flow import Flow
from .solve import solve


class Geometry(NamedTuple):
    """One entry for each instant. A body's centre is the point whose path a run reports."""

    area: Reals
    center: Complexes
    offset: Complexes
    """From the centre to the centroid."""
    activity: Reals
    """The speed at which the outline changes."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """Rows of valid Laurent coefficients, and their rates. The centre is a_0."""

    shapes: Complexes
    rates: Complexes
    free_spin: bool = False

    def _centred(self) -> tuple[Complexes, Complexes]:
        """The fluid does not feel where the origin is, and a far one would cost digits."""
        shapes, rates = self.shapes.copy(), self.rates.copy()
        shapes[:, 1] = rates[:, 1] = 0
        return shapes, rates

    def geometry(self, threads: int) -> Geometry:
        shapes, rates = self._centred()
        area, offset = _core.areas_and_centroids(shapes, threads)
        return Geometry(area, self.shapes[:, 1].copy(), offset, np.linalg.norm(rates, axis=1))

    def motions(self, membrane: str, resolution: float, threads: int) -> Motions:
        """Of the centre, at viscosity 1, to about the square of `resolution`."""
        model, method = core_membrane(membrane, self.free_spin), _core.Method.auto
        found = _core.swim_many(*self._centred(), model, method, resolution, False, False, threads)
        return Motions(found.velocity, found.angular_velocity, found.power)

    def placed(self, center: complex, heading: Reals, period: float) -> "Shapes":
        """Turned about the centre, which is put at rest at `center`; with rates by the time."""
        shapes, rates = (np.exp(1j * heading) * rows for rows in self._centred())
        shapes[:, 1] = center
        return Shapes(shapes, rates / period, self.free_spin)

    def body(self, units: Units) -> Shape:
        """At the first instant."""
        return Shape(self.shapes[0], units=units)

    def flow(self, units: Units, membrane: str, viscosity: float) -> Flow:
        """At the first instant."""
        return solve(self.body(units), self.rates[0], membrane, viscosity, free_spin=self.free_spin)
