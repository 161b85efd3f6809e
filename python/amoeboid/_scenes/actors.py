"""A scene's members, made ready for the core."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import Reals
from .._base.errors import AmoeboidError
from .._bodies.curve import Curve
from .._bodies.shape import Shape
from .boundaries import Boundary, Chamber, Channel
from .gaits import Gait, Still, Stroking
from .members import Member, Particle, Swimmer

SOON = 1e-10
"""Times closer than this share of a period count as the same."""


@dataclasses.dataclass(frozen=True, eq=False)
class Actor:
    """A body, or a chamber's wall.

    Attributes:
        position: Where its gait's origin lies at the start.
        arm: From that origin to the point whose motion is reported, along the body's axes.
    """

    name: str
    gait: Gait
    role: _core.Role
    position: complex
    heading: float = 0.0
    phase: float = 0.0
    arm: complex = 0j
    force: complex = 0j
    torque: float = 0.0

    @property
    def stroking(self) -> Stroking | None:
        """Its gait, if it is a swimmer."""
        return self.gait if isinstance(self.gait, Stroking) else None

    def elapsed(self, times: Reals) -> Reals:
        """The number of periods since its stroke began, at these times; 0 without a stroke."""
        return self.phase + times / self.stroking.stroke.period if self.stroking else 0 * times

    def phases(self, times: Reals, ending: float = math.nan) -> Reals:
        """Its phases at these times. Between two cycles that is 0, but 1 at the time `ending`."""
        return within_cycle(self.elapsed(times), times == ending)


def within_cycle(elapsed: Reals, ends: NDArray[np.bool_]) -> Reals:
    """The phases after so many periods. Between two cycles that is 0, or where it `ends` 1."""
    cycles = np.floor(elapsed + np.where(ends & (elapsed > SOON), -SOON, SOON))
    return np.asarray(np.clip(elapsed - cycles, 0, 1))


def _swimmer(k: int, body: Swimmer, confined: bool, gaits: dict[object, Stroking]) -> Actor:
    """The actor for body k. Swimmers with the same stroke and membrane share one of `gaits`."""
    name, membrane = f"body {k} ({body.stroke.name})", body.membrane
    if (key := (body.stroke, membrane)) not in gaits:
        try:
            gaits[key] = Stroking(body.stroke, membrane, confined)
        except AmoeboidError as error:
            raise type(error)(f"In {name}: {error}") from None
    gait = gaits[key]
    position = body.at + complex(np.exp(1j * body.heading)) * gait.origin
    return Actor(
        name,
        gait,
        _core.Role.free,
        position,
        heading=body.heading,
        phase=body.phase % 1,
        arm=-gait.origin,
    )


def cast(bodies: Sequence[Member], boundary: Boundary) -> tuple[Actor, ...]:
    """An actor for each body, and then one for a chamber."""
    actors: list[Actor] = []
    gaits: dict[object, Stroking] = {}
    for k, body in enumerate(bodies):
        if isinstance(body, Swimmer):
            actors.append(_swimmer(k, body, isinstance(boundary, Channel | Chamber), gaits))
            continue
        gait = Still(body.curve)
        if isinstance(body, Particle):
            name, free = f"body {k} (a particle)", _core.Role.free
            actors.append(
                Actor(name, gait, free, gait.origin, force=body.force, torque=body.torque)
            )
        else:
            actors.append(Actor(f"body {k} (an obstacle)", gait, _core.Role.held, gait.origin))
    if isinstance(boundary, Chamber):
        given = boundary.curve
        wall = Still(given if isinstance(given, Curve | Shape) else Shape([given]), encloses=True)
        actors.append(Actor("the chamber's wall", wall, _core.Role.enclosure, wall.origin))
    return tuple(actors)
