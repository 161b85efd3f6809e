"""Curves whose centre is that of their conformal map, as a filmed cell's is."""

import dataclasses
from collections.abc import Callable

from .. import _core
from .._base import Units
from .._base.errors import InvalidShapeError
from .._bodies.body import Body
from .._bodies.curve import Traced
from .curves import Curves
from .flow import Solution
from .instants import Drive, Geometry, Solved
from .shapes import Shapes


@dataclasses.dataclass(frozen=True, eq=False)
class Mapped:
    """Curves that are solved as they are, about a `center` at rest. `maps` gives their Shapes."""

    curves: Curves
    center: complex
    maps: Callable[[], Shapes]

    def geometry(self, threads: int) -> Geometry:
        found = self.curves.geometry(threads)
        return found._replace(
            center=0 * found.center + self.center, offset=found.center - self.center
        )

    def motions(self, drive: Drive, tol: float, threads: int, slack: float = 1) -> Solved:
        found, centroid, _ = self.curves.rigid_motions(drive, tol, slack, threads)
        return found._replace(
            velocity=found.velocity + 1j * found.angular_velocity * (self.center - centroid)
        )

    def placed(self, center: complex, turn: complex, period: float) -> "Mapped":
        points, velocities, form = self.curves.points, self.curves.velocities, self.curves.form
        curves = Curves(center + turn * (points - self.center), turn * velocities / period, form)
        return Mapped(curves, center, lambda: self.maps().placed(center, turn, period))

    def staged(self, drive: Drive, origin: complex, period: float, area: float) -> _core.Outlines:
        return self.curves.staged(drive, origin, period, area)

    def body(self, units: Units) -> Body:
        try:
            return Traced(self.maps().body(units), self.curves.body(units))
        except InvalidShapeError:  # No map follows it.
            return self.curves.body(units)

    def solution(self, drive: Drive, tol: float) -> Solution:
        return self.curves.solution(drive, tol)._replace(words=("a filmed outline", "a_0"))
