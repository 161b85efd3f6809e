"""Smoothing a movie's series, and making its rivals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import Complexes, Reals
from .series import Series
from .smoothing import Wiener, cutoff, gaussian, jitter, low_pass, restored

_REPLICA_FRAMES = 140
_COARSER = 0.6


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


def smooth(series: Series, phases: Reals, length: float | None, width: float | None) -> Fitted:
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

    def finish(rows: Complexes) -> Complexes:
        return series.finish(rows + series.still)

    return Fitted(
        series=series,
        rows=finish(rows),
        noisier=[finish(rows + shake) for shake in shakes] * felt,
        smoother=[*map(finish, others + [ideal] * chosen)],
        width=best.width(rows) if width is None else width,
        lost=1 - _variation(rows) / (_variation(filtered * space) or 1) if width else 0.0,
    )
