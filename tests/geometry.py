"""Plane geometry by brute force, as a judge that shares nothing with the package."""

import numpy as np


def circle(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


def laurent(coefficients, zeta):
    """a_1 ζ + a_0 + a_-1/ζ + …"""
    return zeta * np.polyval(np.asarray(coefficients)[::-1], 1 / zeta)


def laurent_slope(coefficients, zeta):
    powers = 1 - np.arange(len(coefficients))
    return np.polyval((powers * np.asarray(coefficients))[::-1], 1 / zeta)


def cross(a, b):
    return a.real * b.imag - a.imag * b.real


def area_and_centroid(polygon):
    following = np.roll(polygon, -1)
    pieces = cross(polygon, following) / 2
    return pieces.sum(), pieces @ (polygon + following) / (3 * pieces.sum())


def inside_polygon(points, polygon):
    """By the winding number."""
    apart = polygon - np.asarray(points)[..., None]
    return np.abs(np.angle(np.roll(apart, -1, axis=-1) * apart.conj()).sum(axis=-1)) > np.pi


def distance_to_polygon(points, polygon):
    apart, sides = np.asarray(points)[..., None] - polygon, np.roll(polygon, -1) - polygon
    return np.abs(apart - np.clip((apart / sides).real, 0, 1) * sides).min(axis=-1)


def crossings(polygon):
    """The pairs i < j of sides that cross."""
    from scipy.spatial import KDTree

    sides = np.roll(polygon, -1) - polygon
    middles = (polygon + sides / 2).view(float).reshape(-1, 2)
    i, j = KDTree(middles).query_pairs(np.abs(sides).max(), output_type="ndarray").T

    def straddles(a, b):
        start = polygon[b] - polygon[a]
        return cross(sides[a], start) * cross(sides[a], start + sides[b]) < 0

    found = straddles(i, j) & straddles(j, i) & (j - i > 1) & (j - i < len(polygon) - 1)
    return np.stack([i[found], j[found]], axis=1)


def outermost_critical_radius(coefficients):
    """The largest |ζ| at which w′ vanishes."""
    powers = 1 - np.arange(len(coefficients))
    return np.abs(np.roots(powers * np.asarray(coefficients))).max(initial=0)


def verdict(coefficients, points=2048):
    """One of "valid", "loop" and "crossing"."""
    if outermost_critical_radius(coefficients) >= 1:
        return "loop"
    return "crossing" if len(crossings(laurent(coefficients, circle(points)))) else "valid"


def dilated(coefficients, radius):
    """w(radius ζ) / radius, the outline of another level of the same map."""
    return np.asarray(coefficients) * float(radius) ** -np.arange(len(coefficients))
