"""Choosing the order of a filmed stroke, and measuring how closely its shapes follow the frames."""

import numpy as np

from .. import _core
from .._checks import Complexes
from .._deformations.filmed import MAP_TOL, taper
from .smoothing import curve_points

# Each is the longest series that fits the transforms of some power-of-two size.
_ORDERS = (62, 126, 254, 510)
_TRIAL_FRAMES = 40


def still_series(curves: Complexes, order: int, threads: int) -> Complexes:
    """The maps' coefficients for curves at rest, before the taper."""
    return _core.curve_series(curves, np.zeros_like(curves), order, MAP_TOL, threads)[0]


def distance_to_shape(polygon: Complexes, series: Complexes, order: int) -> float:
    """The largest distance between a polygon and a series tapered to `order`."""
    shape = series[: order + 2] * taper(order)
    padded = np.zeros(1 << max(9, (4 * len(shape) - 1).bit_length()), complex)
    padded[-1], padded[: order + 1] = shape[0], shape[1:]
    return _core.largest_distance(polygon, np.fft.fft(padded))


def choose_order(curves: Complexes, smoothing: float, threads: int) -> int:
    """The least order that follows three frames in four closely enough for its cost.

    That is to a quarter of the smoothing at order 62, and twice as loosely with each doubling: a
    creek takes ever more terms for its last stretch, where the fluid hardly moves.
    """
    some = curves[np.unique(np.linspace(0, len(curves) - 1, _TRIAL_FRAMES).astype(int))]
    pairs = list(
        zip(map(curve_points, some), still_series(some, _ORDERS[-1], threads), strict=True)
    )
    for order in _ORDERS[:-1]:
        misses = [distance_to_shape(outline, series, order) for outline, series in pairs]
        if np.quantile(misses, 0.75) <= smoothing * order / 250:
            return order
    return _ORDERS[-1]
