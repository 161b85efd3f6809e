"""Smooth curves from polygons, in space and in time.

A curve is a row of harmonics −K, …, K in a parameter that follows its arc length. Nothing here
depends on where a frame lies or how it is turned.
"""

from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._base import Complexes, Reals
from ..._bodies.polygons import following, perimeter

# The default smoothing is a multiple of the short sides, and no less than a share of the perimeter:
# finer detail costs much and moves little fluid.
_STAIRCASE = (1.5, 1 / 300)
_SAMPLED_CURVE = (0.4, 1 / 600)
_PER_SCATTER = 4.5


def waves(curves: Complexes) -> Reals:
    """The k of each harmonic."""
    highest = curves.shape[-1] // 2
    return np.arange(-highest, highest + 1, dtype=float)


def curve_points(curve: Complexes) -> Complexes:
    """Evenly spaced points of a curve."""
    return _core.sample_curve(curve, 4 * len(curve))


def default_smoothing(polygons: Sequence[Complexes], diameter: float) -> float:
    """A length that removes pixel staircases, or the corners between sparse points."""
    lengths = []
    for polygon in polygons[:: max(1, len(polygons) // 64)]:
        sides = following(polygon) - polygon
        sides = sides[np.abs(sides) > 1e-6 * diameter]
        # A staircase turns to and fro by large angles; a sampled curve seldom does.
        turns = np.angle(sides * np.roll(sides, 1).conj())
        corners = turns[np.abs(turns) > 0.3]
        jagged = (corners * np.roll(corners, 1) < 0).sum() > max(4, 0.1 * len(sides))
        multiple, share = _STAIRCASE if jagged else _SAMPLED_CURVE
        length = min(multiple * float(np.quantile(np.abs(sides), 0.2)), diameter / 16)
        if jagged:  # Points rounded to pixels may lie far apart; their scatter gives the pixel.
            before = np.roll(sides, 1)
            heights = (sides * before.conj()).imag / np.abs(sides + before).clip(1e-6 * diameter)
            length = min(length, _PER_SCATTER * float(np.sqrt(np.mean(heights**2))))
        lengths.append(max(length, share * perimeter(polygon)))
    return float(np.median(lengths))


def _filtered(polygon: Complexes, length: float, harmonics: int) -> Complexes:
    curve = _core.polygon_harmonics(polygon, harmonics)
    cutoff = min(perimeter(polygon) / (2 * np.pi * length), harmonics / 2)
    # Unlike a Gaussian, the fourth power does not shrink the cell.
    return np.asarray(curve * np.exp(-0.5 * (waves(curve) / max(cutoff, 2)) ** 4))


def smooth(polygon: Complexes, length: float, harmonics: int) -> Complexes:
    """The curve that keeps the ripples of a polygon longer than about six times `length`."""
    # A staircase is longer than the line it stands for, so the arc length is measured again.
    first = curve_points(_filtered(polygon, length, harmonics))
    return _filtered(first, 0.7 * length, harmonics)


def trim(curves: Complexes, slack: float) -> Complexes:
    """Drop the highest harmonics, as long as no point of any curve moves more than `slack`."""
    middle = curves.shape[1] // 2
    sizes = np.abs(curves[:, :middle]) + np.abs(curves[:, :middle:-1])
    dropped = min(int((np.cumsum(sizes, axis=1).max(axis=0) <= slack).sum()), middle - 2)
    return np.ascontiguousarray(curves[:, dropped : curves.shape[1] - dropped])


def smooth_in_time(curves: Complexes, times: Reals, width: float) -> Complexes:
    """At each frame, the value of a line fitted with Gaussian weights of deviation `width`."""
    result = curves.copy()
    firsts, lasts = np.searchsorted(times, [times - 5 * width, times + 5 * width])
    for k, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        if last - first > 2:
            offsets = (times[first:last] - times[k]) / width
            weights = np.exp(-0.5 * offsets**2)
            weights *= weights @ offsets**2 - offsets * (weights @ offsets)
            result[k] = weights @ curves[first:last] / weights.sum()
    return result
