"""Choosing the order of a filmed stroke, and measuring how closely its shapes follow the frames."""

import numpy as np

from ... import _core
from ..._base import Complexes
from .curves import MAP_TOL, taper
from .smoothing import curve_points

# Each is the longest series that fits the transforms of some power-of-two size.
_ORDERS = (62, 126, 254, 510)
_TRIAL_FRAMES = 40


def distance_to_shape(polygon: Complexes, shape: Complexes) -> float:
    """The largest distance between a polygon and a shape."""
    return _core.largest_distance(polygon, _core.sample_shape(shape, max(512, 4 * len(shape))))


def choose_order(curves: Complexes, smoothing: float, threads: int) -> int:
    """The least order that follows three frames in four closely enough for its cost.

    That is to a quarter of the smoothing at order 62, and twice as loosely with each doubling: a
    creek takes ever more terms for its last stretch, where the fluid hardly moves.
    """
    some = curves[np.unique(np.linspace(0, len(curves) - 1, _TRIAL_FRAMES).astype(int))]
    maps = _core.curve_series(some, np.zeros_like(some), _ORDERS[-1], MAP_TOL, threads)[0]
    pairs = list(zip(map(curve_points, some), maps, strict=True))
    for order in _ORDERS[:-1]:
        misses = [distance_to_shape(z, series[: order + 2] * taper(order)) for z, series in pairs]
        if np.quantile(misses, 0.75) <= smoothing * order / 250:
            return order
    return _ORDERS[-1]
