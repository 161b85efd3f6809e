"""A scene's run as the arrays and callables that its pictures are drawn from."""

import functools
from collections.abc import Sequence

import numpy as np

from .. import _core
from .._base import Complexes, Reals
from .._plots.views import Company, Journey, Snapshots, snapshot_count
from .course import span
from .flow import fluid, walls
from .series import BodyRun, Series

_FRAMES_PER_PERIOD, _MOST_FRAMES = 32, 120


def _outlines(series: Series, k: int) -> list[Complexes]:
    setting = series.setting
    return setting.stage(series.course.pose(k)).outlines()[: len(setting.bodies)]


def _y_down(series: Series) -> bool:
    """A movie is shown as its microscope showed it."""
    gaits = series.setting.strokings
    return any(gait.stroke.observed and gait.stroke.observed.y_down for gait in gaits)


def snapshots(series: Series, bodies: Sequence[BodyRun]) -> Snapshots:
    """For the plot of the paths."""
    setting, times = series.setting, series.course.times
    cycles = max(round(times[-1] / span(setting, times[-1])), 1)
    rows = np.unique(np.linspace(0, len(times) - 1, snapshot_count(cycles)).round().astype(int))
    outlines = [_outlines(series, k) for k in rows]
    moving = [k for k, actor in enumerate(setting.bodies) if actor.role == _core.Role.free]
    return Snapshots(
        name=setting.title,
        units=setting.units,
        y_down=_y_down(series),
        times=times[rows],
        moving=[[some[k] for k in moving] for some in outlines],
        held=[one for k, one in enumerate(outlines[0]) if k not in moving],
        paths=[bodies[k].centroid_path for k in moving],
        walls=walls(setting),
    )


def journey(series: Series, bodies: Sequence[BodyRun], threads: int) -> Journey:
    """For the animation, whose frames are moved to the nearest times of the series."""
    setting, times = series.setting, series.course.times
    duration = float(times[-1])
    paths = np.column_stack([body.centroid_path for body in bodies])
    size = 1.5 * max(actor.gait.radius for actor in setting.bodies)
    outlines = functools.lru_cache(_MOST_FRAMES)(functools.partial(_outlines, series))

    def row(t: float) -> int:
        return int(np.abs(times - t).argmin())

    def moments(count: int | None) -> Reals:
        periods = max(duration / span(setting, duration), 1)
        count = count or min(round(_FRAMES_PER_PERIOD * periods) + 1, _MOST_FRAMES)
        return times[[*map(row, np.linspace(0, duration, count))]]

    return Journey(
        name="",
        model=setting.title,
        units=setting.units,
        y_down=_y_down(series),
        period=duration,
        cycles=1,
        turn=0.0,
        frames=0,
        body_at=lambda t: (outlines(row(t))[0], paths[row(t), 0], size),
        fluid_at=lambda t: fluid(setting, series.course.pose(row(t)), threads),
        path_in=lambda _: paths[:, 0],
        company=Company(
            moments, lambda t: (outlines(row(t))[1:], paths[row(t), 1:]), walls(setting)
        ),
    )
