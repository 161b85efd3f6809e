"""Following a scene in time. The core takes the steps; this hands it the strokes."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import Complexes, Reals, public
from .._base.errors import ConvergenceError
from .._base.progress import Report, silent
from .actors import SOON, Actor
from .boundaries import wall_names
from .setting import CONTACT, Pose, Setting, request

_STEPS = 128
# Errors are relative to this share of the distance that outlines move. It is about what a good
# stroke gains; a movie's outline moves mostly by its ripples, which `swim` does not resolve either.
_SHARE, _FILMED_SHARE = 0.05, 0.5


@public
class Contact(NamedTuple):
    """What stopped a run: `body` met `other`, which is a body's number or the name of a wall."""

    time: float
    body: int
    other: int | str


@dataclasses.dataclass(frozen=True, eq=False)
class Course:
    """A row of poses for each time, as far as the run got.

    Attributes:
        work: Of each actor, at viscosity 1.
        error: The largest estimated error of a position, as a length.
        length: What the tolerance is relative to.
        closest: The narrowest gap, or infinity if none was narrow.
        repelled: When the repulsion acted.
        failure: Why the solver could not go on.
    """

    times: Reals
    positions: Complexes
    headings: Reals
    work: Reals
    error: float
    length: float
    closest: float
    repelled: tuple[tuple[float, float], ...]
    contact: Contact | None
    failure: str

    def pose(self, k: int) -> Pose:
        ends = k == len(self.times) - 1 > 0
        return Pose(float(self.times[k]), self.positions[k], self.headings[k], ends)


def span(setting: Setting, duration: float) -> float:
    """The shortest period of a stroke, or else the duration."""
    return min([gait.stroke.period for gait in setting.strokings] or [duration])


def series_times(setting: Setting, duration: float) -> Reals:
    """A lone movie's frames; else even steps, 128 in the shortest period or in a briefer run."""
    gaits = setting.strokings
    if len(setting.bodies) == 1 and gaits and gaits[0].stroke.observed:
        period, phase = gaits[0].stroke.period, setting.actors[0].phase
        cycles = np.arange(math.ceil(phase + duration / period))
        times = period * np.ravel(cycles[:, None] + gaits[0].plan.series[:-1] - phase)
        inner = times[(times > SOON * period) & (times < duration - SOON * period)]
        return np.concatenate([[0], inner, [duration]])
    steps = math.ceil(_STEPS * max(duration / span(setting, duration), 1) - 1e-6)
    return np.linspace(0, duration, steps + 1)


def _next_break(actor: Actor, t: float) -> tuple[float, bool]:
    """Its time, and whether the stroke starts again there."""
    gait = actor.stroking
    if not gait or not len(gait.breaks):
        return math.inf, False
    cycle, phase = divmod(float(actor.elapsed(np.array(t))) + SOON, 1)
    found = gait.breaks[np.searchsorted(gait.breaks, phase, "right")]
    return (cycle + found - actor.phase) * gait.stroke.period, found == 1


def _stepper(setting: Setting, pose: Pose, end: float, tol: float, threads: int) -> _core.Stepper:
    gaits = setting.strokings
    radius = min(actor.gait.radius for actor in setting.bodies)
    schedule = _core.Schedule(
        start=pose.time,
        duration=end - pose.time,
        span=min(span(setting, end), 40 * radius / (setting.speed or 1e-100)),
        nodes=min([7, *(gait.plan.nodes + 1 for gait in gaits)]),
        speed=setting.speed,
        share=_FILMED_SHARE if any(gait.stroke.observed for gait in gaits) else _SHARE,
        contact=CONTACT,
        repulsion=setting.repulsion,
    )
    # A stroke's own noise cannot be integrated away.
    goal = max(tol, given_error(setting))
    return _core.Stepper(setting.world(), setting.members(pose), schedule, request(goal, threads))


def given_error(setting: Setting) -> float:
    """The relative error that the strokes' representations leave."""
    errors = [0.0]
    for gait in setting.strokings:
        patterns = gait.stroke.slip.patterns if gait.stroke.slip else ()
        errors.append(gait.plan.kind.error + sum(pattern.error for pattern in patterns))
    return max(errors)


def follow(
    setting: Setting, start: Pose, times: Reals, tol: float, threads: int, report: Report = silent
) -> Course:
    """From `start`, which is at the first of the times, to the last of them or to contact."""
    end, count = float(times[-1]), len(setting.actors)
    stepper, soon = _stepper(setting, start, end, tol, threads), SOON * span(setting, end)
    positions, headings = np.empty((len(times), count), complex), np.empty((len(times), count))
    last, done, failure = start, 0, ""
    repelled: list[tuple[float, float]] = []
    breaks = [_next_break(actor, start.time) for actor in setting.actors]
    while stepper.time < end and not stepper.contact:
        until = min(time for time, _ in breaks)
        nodes = stepper.propose(until if until < end - soon else end)
        try:
            if not stepper.advance(setting.outlines(nodes)):
                continue
        except ConvergenceError as error:
            if last is start:
                raise
            failure = str(error)
            break
        now = stepper.time
        reached = max(int(np.searchsorted(times, now - soon)), 1)
        found = stepper.poses(np.append(times[done:reached], now))
        positions[done:reached], headings[done:reached] = found[0][:-1], found[1][:-1]
        last, done = Pose(now, found[0][-1], found[1][-1]), reached
        if when := stepper.repelled:
            goes_on = repelled and repelled[-1][1] == when[0]
            repelled.append((repelled.pop()[0] if goes_on else when[0], min(when[1], now)))
        for k, (actor, (time, restarts)) in enumerate(zip(setting.actors, breaks, strict=True)):
            if actor.stroking and time <= now + soon:
                breaks[k] = _next_break(actor, time)
                if restarts:
                    stepper.shift_origin(k, *actor.stroking.restart)
        report(done, len(times))

    positions[done], headings[done] = last.positions, last.headings
    contact, bodies = None, len(setting.bodies)
    if gap := stepper.contact:
        other = (
            gap.other if gap.other < bodies else wall_names(setting.boundary)[gap.other - bodies]
        )
        contact = Contact(last.time, gap.body, other)
    return Course(
        times=np.append(times[:done], last.time),
        positions=positions[: done + 1],
        headings=headings[: done + 1],
        work=stepper.work.copy(),
        error=float(stepper.errors[:bodies].max()),
        length=stepper.length,
        closest=stepper.closest.width,
        repelled=tuple(repelled),
        contact=contact,
        failure=failure,
    )
