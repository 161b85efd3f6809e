"""A scene at one instant."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _plots
from .._base import Complexes, lazy, public, warn
from .._base.display import Rows, Summarised, quantity, vector
from .._base.threads import thread_count
from .._stokes.fields import Fields
from .gaits import is_analytic
from .instant import Motion
from .pictures import fluid
from .remarks import MOST_LISTED, model_rows, more_bodies, texts
from .setting import Pose, Setting, request


@public
class SceneFlow(Fields, Summarised):
    """The motion of a scene's bodies, and the flow around them. Made by `Scene.solve`.

    The arrays have an entry for each body, in the scene's order. A body's motion and torque belong
    to a swimmer's point `at`, and to the centroid of any other: a boundary point z moves with
    V + velocity + i·angular_velocity·(z − at). The fields take any array of points, and are NaN
    outside the fluid.

    Attributes:
        time: The time at which the strokes were taken.
        velocity: The rigid motion's, along the lab's axes.
        angular_velocity: Ω, counter-clockwise.
        power: The rate of work of the body's surface on the fluid, per unit depth.
        force, torque: What the body exerts on the fluid, per unit depth.
        far_velocity: Obstacles in open fluid leave this uniform flow far away; else it is zero.
        viscosity: μ.
        error: Estimated, relative to the typical speed of the strongest flow that a body makes.
        notes, warnings: What a reader of these numbers should know.
    """

    def __init__(
        self, setting: Setting, pose: Pose, motion: Motion, tol: float, remarks: Rows
    ) -> None:
        self.time, self.far_velocity, self.error = pose.time, motion.far_velocity, motion.error
        self.velocity, self.angular_velocity = motion.velocity, motion.angular_velocity
        self.power, self.force, self.torque = motion.power, motion.force, motion.torque
        self.notes, self.warnings = texts(remarks, "note"), texts(remarks, "warning")
        self._setting, self._pose, self._tol = setting, pose, tol
        self.viscosity, self._speed, self._remarks = setting.viscosity, motion.speed, remarks

    @lazy
    def _field(self) -> _core.SceneField:
        """The fields, from a finer solve: their error is the square root of the motion's."""
        setting, phase = self._setting, np.zeros(1)
        analytic = all(is_analytic(actor.gait.instants(phase)) for actor in setting.actors)
        goal = max(self._tol if analytic else 0.1 * self._tol**0.5, 1e-12)
        field, error = setting.stage(self._pose).field(request(goal, thread_count(), True))
        if error > max(2 * goal, 1e-6):
            warn(f"The limit on points leaves an error of {error:.0e} in the fields near a body.")
        return field

    @property
    def outlines(self) -> list[Complexes]:
        """Points on each body's outline, counter-clockwise, with the first repeated at the end."""
        return self._setting.stage(self._pose).outlines()[: len(self.velocity)]

    def plot(
        self,
        ax: "_plots.Axes | None" = None,
        *,
        field: str = "speed",
        extent: ArrayLike | None = None,
        threads: int | None = None,
    ) -> "_plots.Axes":
        """Draw streamlines over a field, with the walls and all bodies; see `Flow.plot`."""
        view = fluid(self._setting, self._pose, thread_count(threads))
        return _plots.plot_flow(view, ax, field, False, extent)

    def _summary(self) -> tuple[str, Rows]:
        setting, units = self._setting, self._setting.units
        speed, rows = self._speed * max(100, 1e11 * self.error), []

        def shown(value: float, size: float, kind: str) -> str:
            return quantity(value * (abs(value) > 1e-11 * size), kind and units.of(kind))

        for k, actor in enumerate(setting.bodies[:MOST_LISTED]):
            radius, force = actor.gait.radius, 4 * np.pi * setting.viscosity * speed
            spin = shown(self.angular_velocity[k], speed / radius, "angular_velocity")
            text = f"velocity {vector(self.velocity[k], units.of('speed'), speed)}; "
            text += f"angular velocity {spin}; power {quantity(self.power[k], units.of('power'))}"
            if actor.role == _core.Role.held:
                text = f"force on the fluid {vector(self.force[k], scale=force)}; "
                text += f"torque {shown(self.torque[k], force * radius, '')}"
            rows.append((actor.name, text))
        far = vector(self.far_velocity, units.of("speed"), speed)
        return f"{setting.title}, at t = {quantity(self.time, units.time)}", [
            *rows,
            *more_bodies(setting),
            *[("far velocity", far)] * bool(self.far_velocity),
            *model_rows(setting),
            ("error estimate", f"{self.error:.0e}, relative"),
            *self._remarks,
        ]
