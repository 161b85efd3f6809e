"""The time series of a scene's run, and each body's part in them."""

import dataclasses
from typing import Any

import numpy as np

from .._base import Complexes, Reals, lazy, public
from .._base.display import Rows, Summarised, angle, quantity, speed_text, travel
from .._base.threads import thread_count
from .course import Course
from .instant import solve
from .setting import Setting

QUANTITIES = ("displacement", "centroid_displacement", "rotation", "mean_speed", "mean_power")
"""The attributes of a BodyRun that go into JSON and into a sweep's row."""


@dataclasses.dataclass(frozen=True, eq=False)
class Series:
    """The course of a scene's run, which all its BodyRuns share."""

    setting: Setting
    course: Course
    tol: float

    @lazy
    def motions(self) -> dict[str, Any]:
        """Each field of a Motion by its name, with a row for each time."""
        poses, threads = map(self.course.pose, range(len(self.course.times))), thread_count()
        rows = [
            solve(self.setting, pose, self.setting.stage(pose), self.tol, threads) for pose in poses
        ]
        return {name: np.array([getattr(row, name) for row in rows]) for name in rows[0]._asdict()}


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BodyRun(Summarised):
    """How one body moves in a scene's run: `runs[k]`.

    The series match `times`. `velocity`, `angular_velocity`, `power`, `force` and `torque` are
    those of `SceneFlow`; the first use of one solves the scene at all of the times.
    """

    _series: Series
    _index: int

    def _lab(self, offsets: Any, rows: Any = slice(None)) -> Complexes:
        """Points given from the gait's origin in the body's axes, in the lab at these rows."""
        course, k = self._series.course, self._index
        return np.asarray(
            course.positions[rows, k] + np.exp(1j * course.headings[rows, k]) * offsets
        )

    def _centroids(self, rows: Any) -> Complexes:
        """The centroid in the lab, at these rows of the series."""
        actor, times = self._series.setting.actors[self._index], self.times
        if not (gait := actor.stroking):
            return self._lab(0, rows)
        # All cycles pass through the same few phases.
        phases, places = np.unique(actor.phases(times[rows], times[-1]).round(13), False, True)
        found = [gait.staged(gait.instants(one), one).centroids() for one in gait.batches(phases)]
        return self._lab(np.concatenate(found)[places], rows)

    @property
    def times(self) -> Reals:
        """The series' times: 128 even steps in the shortest period, or a lone movie's frames."""
        return self._series.course.times.copy()

    @property
    def path(self) -> Complexes:
        """Where a swimmer's point `at` is, or the centroid of any other body."""
        return self._lab(self._series.setting.actors[self._index].arm)

    @property
    def centroid_path(self) -> Complexes:
        """Where the centre of its area is."""
        return self._centroids(slice(None))

    @property
    def heading(self) -> Reals:
        """The angle of a swimmer's axes, or how far any other body has turned."""
        return self._series.course.headings[:, self._index].copy()

    def _motion(self, field: str) -> Any:
        return self._series.motions[field][:, self._index].copy()

    @property
    def velocity(self) -> Complexes:
        """The velocity of the point that `path` follows, along the lab's axes."""
        return np.asarray(self._motion("velocity"))

    @property
    def angular_velocity(self) -> Reals:
        """Its rate of turning Ω, counter-clockwise."""
        return np.asarray(self._motion("angular_velocity"))

    @property
    def power(self) -> Reals:
        """The rate of work of its surface on the fluid, per unit depth."""
        return np.asarray(self._motion("power"))

    @property
    def force(self) -> Complexes:
        """The force that it exerts on the fluid, per unit depth."""
        return np.asarray(self._motion("force"))

    @property
    def torque(self) -> Reals:
        """Its torque on the fluid, per unit depth, about the point that `path` follows."""
        return np.asarray(self._motion("torque"))

    @property
    def displacement(self) -> complex:
        """How far its centre moves in the whole run. As in `Run`, that is a_0 or the centroid."""
        actor, ends = self._series.setting.actors[self._index], self.times[[0, -1]]
        gait = actor.stroking
        offsets = gait.geometry(actor.phases(ends, ends[1])).center - gait.origin if gait else 0
        return complex(np.diff(self._lab(offsets, [0, -1]))[0])

    @property
    def centroid_displacement(self) -> complex:
        """How far its centroid moves in the whole run."""
        return complex(np.diff(self._centroids([0, -1]))[0])

    @property
    def rotation(self) -> float:
        """How far its axes turn in the whole run, in radians, counter-clockwise."""
        return float(self.heading[-1] - self.heading[0])

    @property
    def mean_speed(self) -> float:
        """|displacement| / duration."""
        return abs(self.displacement) / float(self._series.course.times[-1])

    @property
    def mean_power(self) -> float:
        """∫ power dt / duration, per unit depth."""
        course = self._series.course
        return float(self._series.setting.viscosity * course.work[self._index] / course.times[-1])

    def _summary(self) -> tuple[str, Rows]:
        setting = self._series.setting
        name = setting.actors[self._index].name
        return name[0].upper() + name[1:], body_rows(self, self._series, self._index)


def body_rows(body: BodyRun, series: Series, k: int) -> Rows:
    """The summary of body k. What is well within the error prints as zero."""
    setting, course = series.setting, series.course
    units, unsure = setting.units, max(0.1 * course.error, 1e-11 * course.length)
    turn = body.rotation * (abs(body.rotation) * setting.actors[k].gait.radius > unsure)
    return [
        ("displacement", travel(body.displacement, units.length, 1e11 * unsure)),
        ("rotation", angle(turn)),
        ("centroid moves", travel(body.centroid_displacement, units.length, 1e11 * unsure)),
        ("mean speed", speed_text(body.mean_speed * (abs(body.displacement) > unsure), units)),
        ("mean power", quantity(body.mean_power, units.of("power"))),
    ]
