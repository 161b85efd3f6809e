"""Measures for what the paper says of outlines and paths in words."""

import numpy as np

from .._base import Complexes, Reals
from .._bodies.shape import Shape

_POINTS = 2048


def curvature(shape: Shape) -> Reals:
    """The curvature along the outline; positive where it is convex."""
    # With z = w(e^iθ), each derivative by θ multiplies the term in σ^k by ik.
    series = np.fft.fft(shape.boundary(_POINTS))
    ik = 1j * np.fft.fftfreq(_POINTS, 1 / _POINTS)
    first, second = np.fft.ifft(ik * series), np.fft.ifft(ik**2 * series)
    return np.asarray((first.conj() * second).imag / np.abs(first) ** 3)


def corners(shape: Shape) -> int:
    """The number of convex peaks of the curvature."""
    k = curvature(shape)
    return int(np.sum((k > 0) & (k > np.roll(k, 1)) & (k >= np.roll(k, -1))))


def head_width(shape: Shape, depth: float) -> float:
    """How wide the protrusion on +y is, this far below its tip."""
    points = shape.boundary(16 * _POINTS)
    return float(np.ptp(points.real[points.imag >= points.imag.max() - depth]))


def distance(first: Shape, second: Shape) -> float:
    """The farthest that a point of either outline is from the other outline."""
    return max(
        float(np.abs(a.boundary(256)[:, None] - b.boundary(4 * _POINTS)).min(axis=1).max())
        for a, b in ((first, second), (second, first))
    )


def inside(shape: Shape, points: Complexes) -> int:
    """How many of the points the outline winds around."""
    rays = shape.boundary(_POINTS) - points[:, None]
    return int(np.sum(np.angle(np.roll(rays, -1, axis=1) / rays).sum(axis=1) > np.pi))


def least_gap(prevertices: Complexes) -> float:
    """The least angle between neighbours on the unit circle."""
    return float(np.abs(np.angle(prevertices / np.roll(prevertices, 1))).min())


def fit_circle(points: Complexes) -> tuple[complex, float]:
    """A circle's centre and radius, by least squares on |z|² = 2 Re(z conj c) + constant."""
    columns = np.stack([2 * points.real, 2 * points.imag, np.ones(len(points))], 1)
    x, y, _ = np.linalg.lstsq(columns, np.abs(points) ** 2, rcond=None)[0]
    return complex(x, y), float(np.abs(points - complex(x, y)).mean())
