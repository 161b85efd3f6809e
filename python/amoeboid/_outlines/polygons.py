"""Measuring closed polygons, and cutting off their whiskers and loops."""

import math

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._checks import Complexes

# As shares of the perimeter: points closer than _SAME are one point, and sides closer than _HAIR
# touch. Both lie far above rounding, so that shifting or turning an outline changes no decision.
_SAME = 1e-7
_HAIR = 1e-9
_PARALLEL = 1e-6  # radians
_MOST_CUTS = 300


def following(points: Complexes) -> Complexes:
    """Each point's successor round the polygon."""
    return np.concatenate((points[1:], points[:1]))


def area(points: Complexes) -> float:
    """The area enclosed, whichever way the points run."""
    spokes = points - points[:1]
    return abs(float(np.vdot(spokes[:-1], spokes[1:]).imag)) / 2


def moments(points: Complexes) -> tuple[float, complex]:
    """The signed area and the centroid."""
    here = points - points[0]
    there = following(here)
    areas = (here.conj() * there).imag / 2
    return float(areas.sum()), complex(points[0] + areas @ (here + there) / (3 * areas.sum()))


def perimeter(points: Complexes) -> float:
    """The length of the closed polygon."""
    return float(np.abs(following(points) - points).sum())


def diameter(points: Complexes) -> float:
    """The diameter of the circle of equal area."""
    return 2 * math.sqrt(area(points) / math.pi)


def centre(points: Complexes) -> complex:
    """The centre of the bounding box, which does not depend on how the points are spaced."""
    x, y = points.real, points.imag
    return complex(x.min() + x.max(), y.min() + y.max()) / 2


def ellipse(middle: complex, first_axis: complex, second_axis: complex) -> Complexes:
    """Points on the ellipse with these two semi-axes."""
    angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    return np.asarray(middle + first_axis * np.cos(angles) + second_axis * np.sin(angles))


def nearly_closed(points: Complexes) -> bool:
    """Whether an open line ends so near its start that it was meant as an outline."""
    return len(points) > 3 and bool(abs(points[-1] - points[0]) <= diameter(points) / 2)


def untangle(points: Complexes) -> tuple[Complexes, float | None]:
    """A simple polygon, and the area cut off to get it: None if there was no whisker or loop.

    Fewer than three points come back if nothing is enclosed. The area is infinite if the outline
    is too tangled to mend.
    """
    lost: float | None = None
    for _ in range(_MOST_CUTS):
        if len(points) < 3:
            return points, lost
        sides = following(points) - points
        lengths = np.abs(sides)
        perimeter = lengths.sum()
        if lengths.min() <= _SAME * perimeter:
            points = points[lengths > _SAME * perimeter]
            continue
        tangents = sides * (1 / lengths)
        bisectors = tangents + np.concatenate((tangents[-1:], tangents[:-1]))
        openings = np.abs(bisectors)
        if openings.min() < _PARALLEL:  # the tip of a whisker, where the outline doubles back
            points, lost = points[openings >= _PARALLEL], lost or 0.0
            continue
        # Where the outline touches itself, moving it a hair inwards or outwards makes it cross.
        hair = bisectors * (1j * _HAIR * perimeter / openings)
        spokes = points - points[0]
        pairs = _core.crossing_sides(spokes + hair)
        if not len(pairs):
            pairs = _core.crossing_sides(spokes - hair)
        if not len(pairs):
            return points, lost
        points, loop = _cut_shortest_loop(points, sides, pairs)
        lost = (lost or 0.0) + loop
    return points, math.inf


def _cut_shortest_loop(
    points: Complexes, sides: Complexes, pairs: NDArray[np.int64]
) -> tuple[Complexes, float]:
    """Split the polygon where two sides meet; return the larger part and the other's area."""
    apart = pairs[:, 1] - pairs[:, 0]
    i, j = pairs[np.lexsort((pairs[:, 0], np.minimum(apart, len(points) - apart)))[0]]
    across = (sides[i] / sides[j]).imag
    # Sides in one line meet at an end that they share, or else need no new corner.
    ends = points[i] + np.array([0, sides[i]])
    gaps = np.minimum(np.abs(ends - points[j]), np.abs(ends - points[j] - sides[j]))
    meeting = list(ends[gaps < _SAME * abs(sides[i])][:1])
    if abs(across) > _PARALLEL * abs(sides[i] / sides[j]):
        share = ((points[j] - points[i]) / sides[j]).imag / across
        meeting = [points[i] + min(max(share, 0), 1) * sides[i]]
    inner = np.concatenate((meeting, points[i + 1 : j + 1]))
    outer = np.concatenate((points[: i + 1], meeting, points[j + 1 :]))
    smaller, larger = sorted((inner, outer), key=area)
    return larger, area(smaller)
