"""A changing body at several instants. Both solvers meet this one interface."""

from typing import NamedTuple, Protocol, Self

from .. import _core
from .._base import Complexes, Reals, Units
from .._bodies.body import Body
from .batches import NO_SLIP
from .flow import Solution


class Drive(NamedTuple):
    """How the membrane moves along the outline."""

    membrane: str
    free_spin: bool = False
    slip: tuple[Complexes, complex] = NO_SLIP
    """A row of harmonics for each instant, and the vector against which the membrane flows."""


class Geometry(NamedTuple):
    """One entry for each instant. A body's centre is the point whose path a run reports."""

    area: Reals
    activity: Reals
    """The speed at which the outline changes."""
    roundness: Reals
    """How far it is from a circle, relative to its radius."""
    center: Complexes
    offset: Complexes
    """From the centre to the centroid."""


class Solved(NamedTuple):
    """One entry for each instant, at viscosity 1. The velocity is the centre's."""

    velocity: Complexes
    angular_velocity: Reals
    power: Reals
    speed: Reals
    """What the solver's tolerance is relative to."""
    motion_error: Reals
    """Of the velocity, and of Ω times the radius."""
    power_error: Reals


class Instants(Protocol):
    """Bodies and their rates. An invalid one raises, with its row."""

    def geometry(self, threads: int) -> Geometry: ...

    def motions(self, drive: Drive, tol: float, threads: int, slack: float = 1) -> Solved:
        """The power is wanted to `tol`, and the motion to tol / slack."""

    def placed(self, center: complex, turn: complex, period: float) -> Self:
        """Turned about the centre, which is put at rest at `center`; with rates by the time."""

    def staged(self, drive: Drive, origin: complex, period: float, area: float) -> _core.Outlines:
        """For a scene: measured from `origin`, with rates by the time, and scaled to any `area`."""

    def body(self, units: Units) -> Body:
        """At the first instant."""

    def solution(self, drive: Drive, tol: float) -> Solution:
        """At the first instant."""
