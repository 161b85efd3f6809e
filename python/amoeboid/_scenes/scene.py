"""Bodies among walls, flows and each other."""

import dataclasses
import reprlib
from collections.abc import Sequence

import numpy as np

from .._base import InputError, checks, public
from .._base.display import Rows, Summarised, quantity, vector
from .._base.progress import progress_bar
from .._base.threads import thread_count, using_threads
from .._stokes.curves import UNBOUNDED
from .._swimming.cautions import missed_tolerance
from . import instant, screening
from .actors import cast
from .boundaries import Boundary, Chamber, Channel, Wall
from .course import follow, given_error, series_times, span
from .flow import SceneFlow
from .gaits import CORNERS_TOL, SMOOTH_TOL
from .members import Member, Particle, Swimmer, set_checked
from .remarks import MOST_LISTED, announced, model_rows, more_bodies, run_remarks, stroke_remarks
from .run import SceneRun
from .series import Series
from .setting import CONTACT, Setting

# The default tolerance of an instant, by that of a run.
_INSTANT_TOLS = {SMOOTH_TOL: 1e-9, CORNERS_TOL: 1e-6}
_LEAST_GAP = 1e-3  # The narrowest gap that is solved, as a share of the smaller body's radius.


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Scene(Summarised):
    """Swimmers, particles and obstacles in one fluid.

    In a channel or chamber the bodies' area cannot change, so each swimmer is scaled to its mean
    area at all times, and the results say so.

    Attributes:
        bodies: Each a Swimmer, Particle or Obstacle. Results and messages number them from 0.
        boundary: A Wall, Channel or Chamber; None leaves the fluid open.
        shear: Imposes the flow u = shear · y, in open fluid or over a wall.
        viscosity: μ.
    """

    bodies: Sequence[Member]
    boundary: Boundary = None
    shear: float = 0.0
    viscosity: float = 1.0

    def __post_init__(self) -> None:
        bodies = screening.members(self.bodies)
        if not isinstance(self.boundary, Wall | Channel | Chamber | None):
            raise InputError(
                "boundary must be None, Wall(), Channel(width) or Chamber(radius), not "
                f"{reprlib.repr(self.boundary)}."
            )
        shear, mu = checks.real(self.shear, "shear"), checks.positive(self.viscosity, "viscosity")
        screening.require_steady(bodies, self.boundary, shear)
        actors = cast(bodies, self.boundary)
        setting = Setting(actors, self.boundary, shear, mu, screening.shared_units(actors))
        screening.require_room(setting, _LEAST_GAP)
        self._setting: Setting
        set_checked(self, bodies=bodies, shear=shear, viscosity=mu, _setting=setting)

    def solve(
        self, t: float = 0.0, tol: float | None = None, *, threads: int | None = None
    ) -> SceneFlow:
        """The motion of the bodies where they were placed, with their strokes at time t.

        Args:
            t: It wraps around each stroke's period.
            tol: The relative error allowed. None means 1e-9 if all bodies are smooth, 1e-6 with
                corners, and for a movie that of its runs.
            threads: None uses all cores. No digit depends on it.
        """
        setting, cores = self._setting, thread_count(threads)
        pose = setting.placed(checks.real(t, "t"))._replace(ends=True)
        goal = checks.tolerance(_INSTANT_TOLS.get(setting.tol, setting.tol) if tol is None else tol)
        stage = setting.stage(pose)
        setting.require_apart(stage.gap(), pose.time, _LEAST_GAP)
        motion, remarks = instant.solve(setting, pose, stage, goal, cores), stroke_remarks(setting)
        remarks += [("warning", UNBOUNDED)] * bool(np.isinf(motion.power).any())
        limit = "Rounding, or the limit on points, holds it there."
        remarks += [
            ("warning", one) for one in missed_tolerance("solver", motion.error, goal, limit)
        ]
        doubt = instant.doubt(setting, pose, goal, cores)
        remarks = announced(remarks, doubt, goal, asked=tol is not None)
        motion = motion._replace(error=motion.error + doubt.error)
        return SceneFlow(setting, pose, motion, goal, remarks)

    def swim(
        self,
        duration: float,
        tol: float | None = None,
        *,
        repulsion: float = 0.0,
        threads: int | None = None,
        progress: bool = False,
    ) -> SceneRun:
        """Follow the bodies from t = 0. At contact the run stops, warns, and keeps what it has.

        Contact is a gap of 0.5% of the smaller body's radius.

        Args:
            duration: A time, not a number of cycles.
            tol: The relative error allowed; see `SceneRun.error`. None means 1e-6 if all bodies are
                smooth, 1e-4 with corners, and 1e-3 or 5e-3 for movies.
            repulsion: A length. Within it, bodies push off each other and the walls, so that a long
                run can go on. The result says when they did.
            threads: None uses all cores. No digit depends on it.
            progress: Show a progress bar.
        """
        reach = checks.positive(repulsion, "repulsion", or_zero=True)
        setting = dataclasses.replace(self._setting, repulsion=reach)
        duration, cores = checks.positive(duration, "duration"), thread_count(threads)
        goal = checks.tolerance(setting.tol if tol is None else tol)
        progress, start = checks.flag(progress, "progress"), setting.placed()
        screening.require_runnable(setting, duration)
        setting.require_apart(setting.stage(start).gap(), 0, CONTACT)
        with using_threads(cores), progress_bar("Swimming", progress) as report:
            course = follow(setting, start, series_times(setting, duration), goal, cores, report)
            early = int(np.searchsorted(course.times[:-1], span(setting, duration) / 3))
            doubt = instant.doubt(setting, course.pose(early), goal, cores)
            error = course.error / max(course.length, 1e-100) + given_error(setting)
            remarks = run_remarks(setting, course, duration, error, goal)
        remarks = announced(remarks, doubt, goal, asked=tol is not None)
        return SceneRun(Series(setting, course, goal), error + doubt.error, remarks)

    def _summary(self) -> tuple[str, Rows]:
        setting, rows = self._setting, []
        length = setting.units.length
        for actor, body in zip(setting.bodies[:MOST_LISTED], self.bodies, strict=False):
            at = body.at if isinstance(body, Swimmer) else actor.position
            text = f"at {vector(at, length, actor.gait.radius)}"
            if isinstance(body, Swimmer):
                text += f"; heading {quantity(body.heading, 'rad')}; phase {quantity(body.phase)}"
            if isinstance(body, Particle):
                text += f"; force {vector(body.force)}; torque {quantity(body.torque)}"
            rows.append((actor.name, text))
        remarks = stroke_remarks(setting)
        return setting.title, [*rows, *more_bodies(setting), *model_rows(setting), *remarks]
