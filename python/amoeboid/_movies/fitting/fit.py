"""Fitting a stroke to a movie's outlines."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import Complexes, InputError, Reals, checks, limits, located, warn
from ..._base.errors import InvalidShapeError
from ..._base.progress import Report
from ..._bodies.polygons import moments, perimeter
from ..outlines import Outlines
from ..track import name_frames
from . import caveats
from .alignment import Alignment, align
from .curves import Joined
from .observed import Observed
from .order import choose_order, distance_to_shape
from .smoothing import (
    curve_points,
    default_smoothing,
    smooth,
    smooth_in_time,
    trim,
    waves,
)

_HIGHEST_HARMONIC = limits.CURVE_HARMONICS // 2
_FRAMES_AT_ONCE = 64
_MOST_MENDS = 10
# These are in smoothing lengths. Creeks narrower than the first are filled at once; a curve that
# comes closer to itself than the second cannot be mapped at a fair cost; and a shape further than
# the third from its curve has lost a creek to crowding.
_CREEK = 1.3
_LEAST_GAP = 0.25
_FILLED = 1.0
_LEAST_FILLED = 0.02  # Of the diameter. Less is a rounded corner, not a creek.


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


def _too_tight(movie: Joined, least_gap: float, threads: int) -> NDArray[np.intp]:
    """The frames at or beside which the curve all but touches itself."""
    tight = np.zeros(len(movie.breaks), bool)
    places = np.arange(4 * len(tight) - 3) / 4
    for batch in np.array_split(places, len(tight) // _FRAMES_AT_ONCE + 1):
        curves = movie.curves_at(np.interp(batch, np.arange(len(tight)), movie.breaks))[0]
        bad = batch[_core.narrowest_gaps(curves, least_gap, threads) < least_gap]
        tight[np.floor(bad).astype(int)] = tight[np.ceil(bad).astype(int)] = True
    return np.flatnonzero(tight)


class _Curves:
    """The centred, counter-clockwise frames as smooth curves, each with its own smoothing."""

    def __init__(self, polygons: Sequence[Complexes], smoothing: float) -> None:
        self.polygons, self.smoothing = polygons, smoothing
        longest = max(map(perimeter, polygons))
        self.harmonics = int(np.clip(0.5 * longest / smoothing, 8, _HIGHEST_HARMONIC))
        self.rows = np.zeros((len(polygons), 2 * self.harmonics + 1), complex)
        self.lengths = np.full(len(polygons), smoothing)
        self.filled = np.zeros(len(polygons), bool)

    def redo(self, frame: int) -> None:
        length = self.lengths[frame]
        points = _core.subdivide(self.polygons[frame], length / 2)
        kept = _core.fill_creeks(points, _CREEK * length)
        self.filled[frame] = (
            len(kept) < len(points) and _core.largest_distance(points, kept) > _FILLED * length
        )
        self.rows[frame] = smooth(kept, length, self.harmonics)

    def join(
        self, phases: Reals, width: float, numbers: NDArray[np.int64], threads: int
    ) -> tuple[Joined, Alignment]:
        """Align and join the curves, smoothing further wherever the result touches itself."""
        for _ in range(_MOST_MENDS):
            centred = trim(self.rows * (waves(self.rows) != 0), 0.02 * self.smoothing)
            aligned = align(centred, phases)
            curves = smooth_in_time(aligned.curves, phases, width) if width else aligned.curves
            movie = Joined(phases, curves)
            tight = _too_tight(movie, _LEAST_GAP * self.smoothing, threads)
            if len(tight) == 0:
                return movie, aligned
            for frame in tight:
                self.lengths[frame] *= 1.4
                self.redo(frame)
        raise InvalidShapeError(
            f"Around {name_frames(numbers[tight])} the outline touches itself "
            'however it is smoothed. Leave them out with frames="A:B".'
        )


def fit(
    outlines: Outlines,
    smoothing: float | None,
    time_smoothing: float,
    order: int | None,
    constant_area: bool,
    threads: int,
    report: Report,
) -> tuple[dict[str, Any], Observed]:
    """The fields of the stroke that a movie shows, without the cell's own travel and turning."""
    numbers, count = outlines.numbers, len(outlines.frames)
    duration = outlines.times[-1] - outlines.times[0]
    phases = (outlines.times - outlines.times[0]) / duration
    if np.diff(phases).min() < 1e-12:
        frame = numbers[np.diff(phases).argmin()]
        raise InputError(
            f"Frame {frame} and the next have all but the same time. Drop one of them."
        )
    areas, centroids = map(np.array, zip(*map(moments, outlines.frames), strict=True))
    mean_area = float(np.abs(areas).mean())
    polygons = [
        (frame - centroid)[:: 1 if area > 0 else -1]
        * (np.sqrt(mean_area / abs(area)) if constant_area else 1)
        for frame, area, centroid in zip(outlines.frames, areas, centroids, strict=True)
    ]
    diameter = outlines.diameter
    if smoothing is None:
        smoothing = default_smoothing(polygons, diameter)
    elif smoothing > diameter / 4:
        raise InputError(
            f"smoothing={smoothing:g} would erase a cell {diameter:.3g} across. It is a length in "
            "the outlines' units: keep it below a quarter of that."
        )
    smoothing = max(smoothing, max(map(perimeter, polygons)) / (2 * _HIGHEST_HARMONIC))

    curves = _Curves(polygons, smoothing)
    for frame in range(count):
        report(frame, 3 * count)
        curves.redo(frame)
    movie, aligned = curves.join(phases, time_smoothing / duration, numbers, threads)
    order = choose_order(movie.curves, smoothing, threads) if order is None else order

    misses, maps = np.empty(count), np.empty((2, count, order + 2), complex)
    for first in range(0, count, _FRAMES_AT_ONCE):
        report(count + 2 * first, 3 * count)
        with located(lambda row, first=first: f"In frame {numbers[first + row]}"):  # type: ignore[misc]
            batch = slice(first, first + _FRAMES_AT_ONCE)
            maps[:, batch] = movie.maps(phases[batch], order, threads)
        for frame, series in enumerate(maps[0, batch], first):
            origin = curves.rows[frame, curves.harmonics]
            given = _core.subdivide(polygons[frame] - origin, smoothing)
            given *= np.exp(-1j * aligned.turns[frame])
            misses[frame] = distance_to_shape(given, series)
            lost = distance_to_shape(curve_points(movie.curves[frame]), series)
            curves.filled[frame] |= lost > max(_FILLED * smoothing, _LEAST_FILLED * diameter)

    notes = caveats.notes(
        numbers, curves.filled, curves.lengths > smoothing, aligned, smoothing / diameter
    )
    warnings = caveats.warnings(numbers, movie, aligned, float(np.median(misses)) / diameter)
    for message in warnings:
        warn(message)
    observed = Observed(
        numbers,
        centroids,
        aligned.turns + aligned.drift * phases,
        misses,
        tuple(numbers[curves.filled].tolist()),
        diameter,
        smoothing,
        time_smoothing,
        outlines.y_down,
        (*outlines.notes, *notes),
        (*outlines.warnings, *warnings),
    )
    return {
        "breaks": phases,
        "curves": movie.curves,
        "order": order,
        "center": complex(centroids[0] + curves.rows[0, curves.harmonics] + maps[0, 0, 1]),
        "drift": aligned.drift,
        "area": mean_area if constant_area else None,
        "frame_maps": tuple(maps),
    }, observed
