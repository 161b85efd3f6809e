"""Piecewise Chebyshev interpolation in the phase, which gives rates without derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._checks import Reals
from .._errors import InputError

_LEAST_WIDTH = 2.0**-40
_MOST_PIECES = 2000
_MOST_NUMBERS = 2 * 10**8
_LARGEST_NOISE = 1e-6
_LARGEST_STEP = 1e-11
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A vector function of the phase: series[p][k] multiplies T_k between breaks p and p + 1."""

    breaks: Reals
    series: Sequence[Reals]
    error: float

    @cached_property
    def _with_slopes(self) -> list[Reals]:
        result = []
        for series, width in zip(self.series, np.diff(self.breaks), strict=True):
            # T_n' is 2n (T_(n-1) + T_(n-3) + ...), with a last T_0 counted half.
            k, n = np.ogrid[: len(series), : len(series)]
            derivative = ((n > k) & ((n - k) % 2 == 1)) * n * np.where(k == 0, 1.0, 2.0)
            result.append(np.stack([series, (2 / width) * (derivative @ series)]))
        return result

    def __call__(self, phases: Reals) -> tuple[Reals, Reals]:
        """A row of values for each phase, and their derivatives."""
        pieces = np.searchsorted(self.breaks[1:-1], phases, side="right")
        out = np.empty((2, len(phases), self.series[0].shape[1]))
        for piece in np.flatnonzero(np.bincount(pieces)):
            rows, (low, high) = pieces == piece, self.breaks[piece : piece + 2]
            x = np.clip(2 * (phases[rows] - low) / (high - low) - 1, -1, 1)
            powers = np.vander(
                x + 1j * np.sqrt(1 - x * x), len(self.series[piece]), increasing=True
            )
            out[:, rows] = np.ascontiguousarray(powers.real) @ self._with_slopes[piece]
        return out[0], out[1]


@dataclass(frozen=True, eq=False)
class _Piece:
    low: float
    high: float
    series: Reals
    tail: float
    """The largest of the last terms, relative to their columns' scales."""
    variation: float


def _fit_piece(
    function: Callable[[Reals], Reals],
    scales: Callable[[Reals], Reals],
    span: tuple[float, float],
    degrees: Sequence[int],
    tol: float,
) -> _Piece:
    low, high = span
    values = np.empty((0, 0))
    for degree in degrees:
        # The last phase stops just short of 1, where a function of t % period has wrapped around.
        phases = low + (high - low) * np.sin(np.pi / 2 * np.arange(degree + 1) / degree) ** 2
        phases = np.minimum(phases, 1 - _EPSILON)
        if len(values):
            values = np.insert(values, np.arange(1, len(values)), function(phases[1::2]), axis=0)
        else:
            values = function(phases)
        changes = values - values[0]  # A constant then leaves no rounding in the other terms.
        series = np.fft.rfft(np.concatenate([changes[::-1], changes[1:-1]]), axis=0).real / degree
        series[[0, -1]] /= 2
        series[0] += values[0]
        scale = scales(values) + (4 * _EPSILON / tol) * np.abs(values).max(axis=0)
        sizes = (np.abs(series) / scale).max(axis=1)
        tail = float(sizes[-max(4, degree // 8) :].max())
        if tail <= tol:
            break
    # Terms at the level of the tail are noise, which a derivative would magnify.
    kept = 1 + np.flatnonzero(sizes > 2 * tail).max(initial=0)
    variation = float((np.abs(np.diff(values, axis=0)).sum(axis=0) / scale).max())
    return _Piece(low, high, series[:kept], tail, variation)


def fit(
    function: Callable[[Reals], Reals],
    scales: Callable[[Reals], Reals],
    degrees: Sequence[int],
    tol: float,
    period: float,
) -> Piecewise:
    """Interpolate rows function(phases) to tol times scales(rows), splitting at kinks.

    Each of `degrees` is twice the one before. `period` serves the messages.
    """
    pending, done = [_fit_piece(function, scales, (0.0, 1.0), degrees, tol)], []
    stored = 0
    while pending:
        piece = pending.pop()
        narrow = piece.high - piece.low < _LEAST_WIDTH
        if piece.tail <= tol or (narrow and piece.tail < _LARGEST_STEP):
            done.append(piece)
            stored += piece.series.size
            continue
        if narrow:
            raise InputError(
                f"The stroke jumps at t = {piece.low * period:.6g}, which would take infinite "
                "power. Make the shape a continuous function of time, with a finite rate."
            )
        if len(done) > _MOST_PIECES or stored > _MOST_NUMBERS:
            raise InputError(
                f"The stroke is too rough in time: {len(done)} pieces reach only t = "
                f"{piece.low * period:.6g}. Smooth it; for measured frames use Stroke.from_outlines."
            )
        middle = (piece.low + piece.high) / 2
        spans = [(piece.low, middle), (middle, piece.high)]
        halves = [_fit_piece(function, scales, span, degrees, tol) for span in spans]
        # A kink or a jump lies in one half. What halving helps in neither is the function's noise.
        if piece.tail < _LARGEST_NOISE and min(half.tail for half in halves) > 0.7 * piece.tail:
            done += halves
        else:
            pending += halves[::-1]

    # A wiggle changes the displacement in proportion to its height, and the power to its slope squared.
    variation = sum(piece.variation for piece in done)
    error = 0.0
    if variation > 0:
        error = 8 * max(piece.tail for piece in done) / variation + sum(
            (piece.tail * len(piece.series) / variation) ** 2 / (piece.high - piece.low)
            for piece in done
        )
    breaks = np.array([piece.low for piece in done] + [1.0])
    return Piecewise(breaks, [piece.series for piece in done], min(error, 1.0))
