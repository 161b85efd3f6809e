"""Fitting smooth rows to a movie's frames."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import Complexes, InputError, Reals, checks
from ..._base.errors import InvalidShapeError
from ..._base.progress import Report
from ..outlines import Outlines
from ..track import name_frames
from .alignment import waves
from .contours import contour_series, curve_points, distances, shape_points, smoothed
from .laurent import laurent_series
from .lines import marker_series, midline_series
from .series import Series
from .smoothing import Wiener, cutoff, gaussian, jitter, low_pass, restored

_MOST_MENDS = 16
LEAST_GAP = 1e-3  # Of a curve's perimeter over 2π.
_REPLICA_FRAMES = 140
_COARSER = 0.6


class Options(NamedTuple):
    """As `Stroke.from_outlines` takes them. None is chosen from the data."""

    smoothing: float | None
    time_smoothing: float | None
    constant: bool
    radius: object = None
    markers: bool = False
    order: int | None = None


class Fitted(NamedTuple):
    """The stroke's rows; and others that the movie allows, to show how sure its results are."""

    series: Series
    rows: Complexes
    noisier: list[Complexes]
    """With as much noise again."""
    smoother: list[Complexes]
    """Smoothed further, or else as the data would have it."""
    width: float
    """Of the smoothing in time, as a phase."""
    lost: float
    """The share of the shape's own change that a width which the user chose has removed."""
    polygons: Sequence[Complexes] = ()
    """Given outlines, placed as their rows are."""
    mended: NDArray[np.intp] = np.empty(0, np.intp)

    def changed(self, change: Callable[[Complexes], Complexes]) -> "Fitted":
        """With the same change to its rows and to its rivals."""
        noisier, smoother = ([*map(change, some)] for some in (self.noisier, self.smoother))
        return self._replace(rows=change(self.rows), noisier=noisier, smoother=smoother)

    def without(self, faulty: Callable[[Complexes], NDArray[np.bool_]]) -> "Fitted":
        """Its rivals take its own rows in place of their faulty ones."""
        return self.changed(lambda rows: np.where(faulty(rows)[:, None], self.rows, rows))


def checked_outlines(outlines: Outlines) -> Outlines:
    """Users can change Outlines after they were screened, say to cut a movie short."""
    frames = [checks.complexes(frame, "Each frame", 1) for frame in outlines.frames]
    times, numbers = checks.reals(outlines.times, "times"), np.array(outlines.numbers)
    if not times.shape == numbers.shape == (len(frames),) or len(frames) < 2:
        raise InputError(
            "These outlines need two frames or more, each with one time and one number. To change "
            "them, pass the frames and times themselves: from_outlines(frames, times)."
        )
    return dataclasses.replace(outlines, frames=frames, times=times, numbers=numbers)


def _variation(rows: Complexes) -> float:
    return float(np.sum(np.abs(np.diff(rows, axis=0)) ** 2))


def _filters(series: Series, phases: Reals) -> tuple[Reals, float, Wiener]:
    """The noise of each column, the cut in space and the filter in time that the data call for."""
    k, raw, cut = series.waves, series.rows - series.still, series.cut
    noise = np.maximum(series.noise, jitter(raw, phases, k))
    if series.flicker is not None:
        noise = np.maximum(noise, series.flicker)
    if series.finer is None:
        cut = min(cut, cutoff(raw, k, noise))
    best = Wiener.fitted(raw, phases, k, noise)
    if series.pixel:
        # A slow edge stays on its pixel for many frames, which then count as one.
        step = np.sqrt(_variation(best(raw) * low_pass(k, max(cut / 4, 8))) / len(raw))
        noise = np.maximum(noise, series.noise * series.pixel / (2 * step + series.pixel / 20))
        best = Wiener.fitted(raw, phases, k, noise)
    return noise, cut, best


def _redrawn(removed: Complexes, noise: Reals, slow: bool) -> Complexes:
    """Other noise of the same kind: what the filter removed from each frame, with random signs, so
    that it lies where the real noise does; and white noise for what the filter let pass."""
    rng, count = (
        np.random.default_rng(0),
        np.clip(_REPLICA_FRAMES // len(removed), 1, 4) if slow else 4,
    )
    passed = (noise - np.mean(np.abs(removed) ** 2, axis=0)).clip(0)
    white = rng.normal(size=(count, len(removed), 2 * len(noise))).view(complex)
    return np.asarray(
        rng.choice([-1, 1], (count, len(removed), 1)) * removed + white * np.sqrt(passed / 2)
    )


def _smooth(series: Series, phases: Reals, length: float | None, width: float | None) -> Fitted:
    k, raw = series.waves, series.rows - series.still
    noise, own_cut, best = _filters(series, phases)
    cut = own_cut
    if length is not None:
        cut = float(np.clip(series.length / max(length, 1e-300), 2, k.max()))
    series, filtered = series._replace(cut=cut), best(raw)
    if series.finer is None:
        space, ideal = low_pass(k, cut), filtered * low_pass(k, own_cut)
        others = [best(ideal) * low_pass(k, _COARSER * min(own_cut, k.max()))]
    else:
        space, ideal = np.where(k <= cut, 1.0, 0.0), filtered
        others = [best(ideal), Wiener.fitted(series.finer, phases, k, noise)(series.finer)]
    in_time: Callable[[Complexes], Complexes] = best
    if width is not None:
        in_time = partial(gaussian, phases=phases, width=width) if width else np.asarray
    rows = (filtered if width is None else in_time(raw)) * space
    if series.form is None and series.finer is None and length is None and width is None:
        brief = best.width(rows) / 2.5
        rows = restored(
            rows, gaussian(raw, phases, brief) if brief else raw, own_cut, series.scatter
        )
    chosen = width is not None or cut < _COARSER * own_cut
    shakes = [
        in_time(draw) * space for draw in _redrawn(raw - filtered, noise, series.finer is None)
    ]
    felt = _variation(shakes[0]) > 1e-6 * _variation(rows) + 1e-9 * len(rows) * series.length**2

    def finish(smooth: Complexes) -> Complexes:
        return series.finish(smooth + series.still)

    return Fitted(
        series=series,
        rows=finish(rows),
        noisier=[finish(rows + shake) for shake in shakes] * felt,
        smoother=[*map(finish, others + [ideal] * chosen)],
        width=best.width(rows) if width is None else width,
        lost=1 - _variation(rows) / (_variation(filtered * space) or 1) if width else 0.0,
    )


def unsound_shapes(rows: Complexes, threads: int) -> NDArray[np.bool_]:
    """Which Laurent shapes are invalid."""
    return refused(rows, lambda some: _core.check_shapes(some, threads))


def refused(rows: Complexes, check: Callable[[Complexes], object]) -> NDArray[np.bool_]:
    """Which rows fail a check that stops at the first fault."""
    faulty = np.zeros(len(rows), bool)
    todo = np.array_split(np.arange(len(rows)), 1 + len(rows) // 32)
    while todo:
        some = todo.pop()
        try:
            check(rows[some])
        except InvalidShapeError as error:
            faulty[some[error.row]] = True
            todo += [np.delete(some, error.row or 0)] * (len(some) > 1)
    return faulty


def unsound_curves(rows: Complexes, gap: float, threads: int) -> NDArray[np.bool_]:
    """Which curves come nearer to themselves than the gap, or are inside out."""
    tight = _core.narrowest_gaps(rows, gap, threads) < gap
    return np.asarray(tight | (np.abs(rows) ** 2 @ waves(rows) <= 0))


def _tight(rows: Complexes, length: float, threads: int) -> NDArray[np.intp]:
    return np.flatnonzero(unsound_curves(rows, LEAST_GAP * length, threads))


def _mended(fitted: Fitted, numbers: NDArray[np.int64], threads: int) -> Fitted:
    """A curve that touches itself is not smoothed in time, and in space as far as it takes."""
    series, rows = fitted.series, fitted.rows.copy()
    first = _tight(rows, series.length, threads)
    rows[first], length = (
        series.rows[first] * low_pass(series.waves, series.cut),
        series.length / series.cut,
    )
    tight = mended = first[_tight(rows[first], series.length, threads)]
    for _ in range(_MOST_MENDS):
        for frame in tight:
            start = np.abs(fitted.polygons[frame] - series.rows[frame].sum()).argmin()
            curve = smoothed(np.roll(fitted.polygons[frame], -start), length, rows.shape[1] // 2)
            # Its labels start where they best match the old ones.
            overlap = _core.sample_curve(curve * series.rows[frame].conj(), 4096).real
            rows[frame] = curve * np.exp(
                2j * np.pi * waves(curve) * overlap.argmax() / len(overlap)
            )
        tight, length = tight[_tight(rows[tight], series.length, threads)], 1.4 * length
    if len(tight):
        raise InvalidShapeError(
            f"In {name_frames(numbers[tight])} the outline touches itself however it is smoothed. "
            'Leave that out with frames="A:B".'
        )
    # Drop the highest harmonics, as long as no point of any curve moves by much.
    middle = rows.shape[1] // 2
    sizes = np.cumsum(np.abs(rows[:, :middle]) + np.abs(rows[:, :middle:-1]), axis=1).max(axis=0)
    dropped = min(int((sizes <= 0.1 * LEAST_GAP * series.length).sum()), middle - 4)
    kept = slice(dropped, rows.shape[1] - dropped)

    def faulty(other: Complexes) -> NDArray[np.bool_]:
        return np.isin(range(len(rows)), np.union1d(first, _tight(other, series.length, threads)))

    return (
        fitted._replace(rows=rows, mended=mended)
        .changed(lambda one: one[:, kept].copy())
        .without(faulty)
    )


def _unlooped(fitted: Fitted, threads: int) -> Fitted | None:
    """Noise can twist a sharp tip into a loop. There the last terms are damped, just enough, and
    fading in time. None if that would change the body."""
    profile, frames = (
        (fitted.series.waves / fitted.series.cut).clip(0, 1) ** 2,
        np.arange(len(fitted.rows)),
    )
    needed = np.zeros(len(frames))
    for strength in (0.05, 0.1, 0.2, 0.4, None):
        gains = np.exp(-np.outer(needed, profile))
        # With a margin, so that no tip is left as a cusp.
        faulty = unsound_shapes(fitted.rows * gains * np.exp(0.03 * profile), threads)
        if not faulty.any():
            break
        if strength is None:
            return None
        for frame in frames[faulty]:
            needed = np.maximum(needed, strength * np.exp(-0.125 * (frames - frame) ** 2))
    return fitted.changed(lambda rows: rows * gains).without(
        partial(unsound_shapes, threads=threads)
    )


def misses(fitted: Fitted, curves: Sequence[Complexes] | None = None) -> Reals:
    """For each frame, the largest distance between what was given and its curve, or another."""
    series = fitted.series
    if not fitted.polygons:
        return np.asarray(np.abs(series.finish(series.rows) - fitted.rows).max(axis=1))
    points = curve_points if series.finer is None else shape_points
    return distances(fitted.polygons, curves or map(points, fitted.rows), series.length)


def fit(
    outlines: Outlines, phases: Reals, options: Options, threads: int, report: Report
) -> Fitted:
    """The change of shape that a movie shows."""
    frames, smoothing = outlines.frames, options.smoothing
    if smoothing is not None and smoothing > outlines.diameter / 4:
        raise InputError(
            f"smoothing={smoothing:g} would erase a cell {outlines.diameter:.3g} across. It is a "
            "length in the outlines' units: keep it below a quarter of that."
        )
    width = options.time_smoothing and options.time_smoothing / np.ptp(outlines.times)
    if outlines.midlines:
        return _smooth(
            midline_series(frames, options.radius, options.constant), phases, smoothing, width
        )
    if options.markers:
        return _smooth(marker_series(frames, options.constant), phases, smoothing, width)
    series, polygons = contour_series(frames, phases, options.constant, report)
    if (
        smoothing is None
        and options.order is None
        and (laurent := laurent_series(series, polygons, threads))
    ):
        fitted = _smooth(laurent, phases, None, width)._replace(polygons=polygons)
        if unlooped := _unlooped(fitted, threads):
            return unlooped
    return _mended(
        _smooth(series, phases, smoothing, width)._replace(polygons=polygons),
        outlines.numbers,
        threads,
    )
