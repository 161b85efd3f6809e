"""Taking the cell's own turning out of a movie, and matching the curves' starting points."""

import enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import Complexes, Reals

_PAIRS_AT_ONCE = 256
# Distances from a circle, as shares of the radius.
_CIRCLE = 2e-3
_ROUND = 0.05
_LARGE_TURN = np.radians(35)
_CLEAR_LEAD = np.radians(20)  # The cell's own turning, by up to half this, cannot tip the choice.
_SMALL_DRIFT, _LARGEST_DRIFT = np.radians([45, 135])


def waves(curves: Complexes) -> Reals:
    """The k of each harmonic −K, …, K."""
    highest = curves.shape[-1] // 2
    return np.arange(-highest, highest + 1, dtype=float)


class Alignment(NamedTuple):
    """How to turn the frames onto one another."""

    factors: Complexes
    """On their rows."""
    turns: Reals
    """How far each frame was turned back."""
    drift: float | None
    """How far the last is then turned from the first, if it is the same shape."""
    round_frames: NDArray[np.intp]
    """Too round or symmetric to be sure how far they turned."""
    leaps: NDArray[np.intp]
    """The frames that change or turn too much from the one before to be followed."""


class _Fit(NamedTuple):
    """after(u + shift) is near exp(i turn) before(u), at a root-mean-square distance."""

    shift: Reals
    turn: Reals
    misfit: Reals
    lead: Reals
    """How much less it turns than the next such fit."""


class _Rule(enum.IntEnum):
    """Which fit of a pair of curves to take. Each takes the one of its kind that turns least."""

    BEST = 0
    """A locally best fit, within an allowance of the best of all."""
    OPPOSED = 1
    """A locally worst fit: the bumps of one lie on the hollows of the other."""
    UNTURNED = 2


def _fit(before: Complexes, after: Complexes, allowance: Reals, rules: NDArray[np.intp]) -> _Fit:
    k, products = waves(before), after * before.conj()
    total = (np.abs(before) ** 2 + np.abs(after) ** 2).sum(axis=1)
    size = 1 << max(9, (4 * len(k)).bit_length())
    padded = np.zeros((len(before), size), complex)
    padded[:, k.astype(int)] = products
    overlap = np.fft.ifft(padded, norm="forward")
    turns, sign = rules != _Rule.UNTURNED, np.where(rules == _Rule.OPPOSED, -1, 1)
    score = sign[:, None] * np.where(turns[:, None], np.abs(overlap), overlap.real)
    misfit = np.sqrt((total[:, None] - 2 * np.abs(overlap)).clip(0))
    good = (score >= np.roll(score, 1, 1)) & (score >= np.roll(score, -1, 1))
    good &= misfit <= np.where(rules == _Rule.BEST, misfit.min(axis=1) + allowance, np.inf)[:, None]
    spacing = 2 * np.pi / size
    sizes = np.where(good, np.abs(np.angle(overlap)), 2 * np.pi)
    shift = spacing * sizes.argmin(axis=1).astype(float)
    lead = np.ptp(np.partition(sizes, 1, axis=1)[:, :2], axis=1)

    for _ in range(4):  # Newton's method on the score.
        terms = products * np.exp(1j * k * shift[:, None])
        turn = turns * np.angle(terms.sum(axis=1))
        value, slope, bend = np.exp(-1j * turn) * ((1j * k) ** np.arange(3)[:, None] @ terms.T)
        curvature = bend.real + turns * slope.imag**2 / np.abs(value)
        step = np.divide(-slope.real, curvature, out=0 * shift, where=sign * curvature < 0)
        shift += step.clip(-spacing, spacing)
    return _Fit(shift, turn, np.sqrt((total - 2 * value.real).clip(0)), lead)


def _fit_steps(curves: Complexes, allowance: Reals, rules: NDArray[np.intp]) -> _Fit:
    parts = []
    for first in range(0, len(curves) - 1, _PAIRS_AT_ONCE):
        rows = slice(first, first + _PAIRS_AT_ONCE)
        parts.append(_fit(curves[:-1][rows], curves[1:][rows], allowance[rows], rules[rows]))
    return _Fit(*map(np.concatenate, zip(*parts, strict=True)))


def _slack(aligned: Complexes, noise: float) -> float:
    """How far apart two frames of the same shape may lie. Where a frame differs from the next but
    one hardly more than from the next, that difference is noise, whatever else was measured."""
    one, two = (np.linalg.norm(aligned[lag:] - aligned[:-lag], axis=1) for lag in (1, 2))
    flickers = len(two) > 8 and np.median(two) < 1.4 * np.median(one)
    return float(max(3 * noise, 2 * np.median(one) * flickers, 1e-3 * np.linalg.norm(aligned[0])))


def _drift(turn: float, misfit: float, usual: float, slack: float) -> float | None:
    """Best fits drift over a cycle. If the movie ends in the shape it began with, the drift is
    known, and taking it out makes the heading's change the true turn of that shape. A large one
    needs a close fit, and near a half turn it is the same feature grown on the other side."""
    allowed = max(usual if abs(turn) < _SMALL_DRIFT else usual / 4, slack)
    return turn if misfit <= allowed and abs(turn) < _LARGEST_DRIFT else None


def align_points(rows: Complexes, noise: float) -> Alignment:
    """For centred rows of points, or of their series, in which point k is always the same."""
    overlaps = (rows[1:] * rows[:-1].conj()).sum(axis=1)
    turns = np.append(0, np.cumsum(np.angle(overlaps)))
    factors = np.exp(-1j * turns)[:, None]
    first, *_, last = rows * factors
    misfits, radius = np.linalg.norm(np.diff(rows * factors, axis=0), axis=1), np.linalg.norm(first)
    turn, usual = float(np.angle(np.vdot(first, last))), float(np.median(misfits))
    misfit = float(np.linalg.norm(last - np.exp(1j * turn) * first))
    drift = _drift(turn, misfit, usual, _slack(rows * factors, noise))
    leaps = np.flatnonzero(misfits > max(5 * usual, 0.1 * radius)) + 1
    return Alignment(factors, turns, drift, leaps[:0], leaps)


def align(curves: Complexes, phases: Reals, noise: float) -> Alignment:
    """Turn each centred curve onto the one before it, leaving the first as it is."""
    steps, rules = np.diff(phases), np.full(len(phases) - 1, int(_Rule.BEST))
    radius = np.linalg.norm(curves, axis=1)
    bumps = np.linalg.norm(curves[:, waves(curves) != 1], axis=1)
    roundest = np.minimum(bumps[:-1], bumps[1:]) / radius[1:]
    usual = float(np.median(_fit_steps(curves, 0 * steps, rules).misfit))
    expected = usual * (steps / np.median(steps)).clip(1)
    # A nearly symmetric shape fits several ways, and which is best is then down to chance.
    allowance = np.maximum(2 * expected, 0.05 * radius[1:])
    found = _fit_steps(curves, allowance, rules)

    # A shape that passes through a circle, as an ellipse that swaps its axes, fits best by a large
    # turn that it did not make. A circle itself shows no orientation at all.
    around = np.concatenate([[np.inf], bumps, [np.inf]])
    dips = (around[:-3] > 1.6 * bumps[:-1]) & (around[3:] > 1.6 * bumps[1:])
    passes = dips & (bumps[:-1] + bumps[1:] < 1.7 * expected) & (roundest < _ROUND)
    rules[passes & (np.abs(found.turn) > _LARGE_TURN)] = _Rule.OPPOSED
    rules[roundest < _CIRCLE] = _Rule.UNTURNED
    if rules.any():
        found = _fit_steps(curves, allowance, rules)
    shift, turns = (np.append(0.0, np.cumsum(one)) for one in found[:2])
    factors = np.exp(1j * (waves(curves) * shift[:, None] - turns[:, None]))
    aligned = curves * factors
    leaps = (found.misfit > np.maximum(5 * usual, 0.1 * radius[1:])) | (
        np.abs(found.turn) > _LARGE_TURN
    )

    rule = _Rule.UNTURNED if bumps[0] < _CIRCLE * radius[0] else _Rule.BEST
    closing = _fit(aligned[:1], aligned[-1:], allowance[:1], np.array([rule]))
    drift = _drift(float(closing.turn[0]), closing.misfit[0], usual, _slack(aligned, noise))
    if rules.any() and abs(drift or 0) > _SMALL_DRIFT:  # It went through a circle, not round.
        drift = None
    unsure = (rules != _Rule.BEST) | (found.lead < _CLEAR_LEAD)
    return Alignment(factors, turns, drift, np.flatnonzero(unsure) + 1, np.flatnonzero(leaps) + 1)
