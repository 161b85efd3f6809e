"""Closed outlines as Laurent series, where those explain the points with fewer numbers.

Such a series spends its terms on the tips, where one in the arc length spreads them evenly. So it
keeps a tip that the other would blunt, and takes in less noise elsewhere. It fails at creeks and on
ragged edges, and then the other stands.
"""

from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._base import Complexes, Reals
from ..._base.errors import InvalidShapeError
from .contours import NEGLIGIBLE, curve_points, distances, shape_points
from .series import Series
from .smoothing import low_pass

_ORDERS = (16, 32, 64, 128)
_POINTS_PER_TERM = 4
_TRIAL_FRAMES = 10
# Of a complex term. Akaike's criterion has 4, for independent errors; a segmenter's come in runs.
_PRICE = 8.0
_SPARE_TERMS = 2  # A tie goes to the Laurent series, which swims much faster.


def _costs(misfits: Reals, frames: Sequence[Complexes], length: float) -> Reals:
    """Akaike's criterion for each frame, by the number of terms."""
    counts = np.array([[len(z)] for z in frames])
    squares = misfits / counts + (NEGLIGIBLE * length) ** 2
    return np.asarray(counts * np.log(squares) + _PRICE * np.arange(misfits.shape[1]))


def _arc_misfits(curves: Complexes, frames: Sequence[Complexes]) -> Reals:
    """The sum of the squared distances from each curve, if it is cut after 1, 2, … waves."""
    middle, power = curves.shape[1] // 2, np.abs(curves) ** 2
    tails = np.cumsum(power[:, :middle] + power[:, :middle:-1], axis=1)[:, ::-1]
    left = [
        np.mean(_core.nearest_sides(z, _core.sample_curve(curve, 8192))[1] ** 2)
        for z, curve in zip(frames, curves, strict=True)
    ]
    return np.asarray(
        (np.c_[tails[:, 1:], np.zeros(len(tails))] + np.c_[left]) * np.c_[[*map(len, frames)]]
    )


def _maps(curves: Complexes, order: int, threads: int) -> Complexes:
    return _core.curve_series(curves, 0 * curves, order, 1e-3, threads)[0]


def _orders(
    curves: Complexes, frames: Sequence[Complexes], most: int, length: float, threads: int
) -> list[int]:
    """The highest that these frames call for, and the usual one; none if the curves win."""
    maps, costs = _maps(curves, 2 * most, threads), np.full((len(frames), most + 1), np.inf)
    for order in sorted({min(order, most) for order in _ORDERS}):
        found = _costs(_core.fit_shapes(frames, maps, order, threads)[1], frames, length)
        np.minimum(costs[:, : order + 1], found, out=costs[:, : order + 1])
        if np.isfinite(found).all() and costs.argmin(axis=1).max() < 0.7 * order:
            break
    gain = _costs(_arc_misfits(curves, frames), frames, length).min(axis=1) - costs.min(axis=1)
    orders = np.sort(costs.argmin(axis=1).clip(1))[[-1, len(frames) * 2 // 3]]
    return [*dict.fromkeys(orders.tolist())] if gain.mean() > -_PRICE * _SPARE_TERMS else []


def laurent_series(series: Series, polygons: Sequence[Complexes], threads: int) -> Series | None:
    """From the series in the arc length, and the polygons that it stands for."""
    frames = [_core.subdivide(z, 1.01 * series.pixel) if series.pixel else z for z in polygons]
    most = min(min(map(len, frames)) // _POINTS_PER_TERM, _ORDERS[-1])
    if series.flicker is not None:  # It must do without the ripples, or they are noise.
        most = min(most, int(series.cut / 3))
    if most < _ORDERS[0] // 2:
        return None
    curves = (series.rows * low_pass(series.waves, series.cut))[:, series.waves < 1.4 * series.cut]
    some = np.unique(np.linspace(0, len(frames) - 1, _TRIAL_FRAMES).astype(int))
    try:
        orders = _orders(curves[some], [frames[k] for k in some], most, series.length, threads)
        if not orders:
            return None
        maps = _maps(curves, 2 * orders[0] + 8, threads)
    except InvalidShapeError:
        return None
    # The trial saw some frames only, and nothing between their points, where spare terms can stray.
    allowed = distances(polygons, map(curve_points, curves), series.length)
    allowed = 2 * np.maximum(allowed, np.median(allowed)) + 30 * NEGLIGIBLE * series.length
    for order in orders:
        rows, misfits, variances = _core.fit_shapes(frames, maps, order, threads)
        if np.isfinite(misfits).all() and all(
            distances(polygons, map(shape_points, rows), series.length) <= allowed
        ):
            break
    else:
        return None
    finer, unsettled, _ = _core.fit_shapes(frames, rows, order * 3 // 2 + 2, threads)
    rows = np.pad(rows, ((0, 0), (0, finer.shape[1] - rows.shape[1])))
    finer = np.where(np.isfinite(unsettled[:, :1]), finer, rows)
    squares = misfits[:, -1] / (np.array([*map(len, frames)]) - 2 * order - 3)
    powers = np.arange(1.0, 1 - rows.shape[1], -1)
    for one in (rows, finer):  # Turning σ so that a_1 > 0 changes no outline.
        one *= np.exp(-1j * powers * np.angle(one[:, :1]))
    return series._replace(
        rows=rows,
        waves=np.abs(powers),
        noise=float(np.median(squares * variances)),
        scatter=float(np.sqrt(np.median(squares))),
        cut=float(order),
        flicker=None,
        finer=finer,
    )
