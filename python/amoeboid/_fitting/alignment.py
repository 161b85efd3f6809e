"""Taking the cell's own turning out of a movie, and matching the curves' starting points."""

import enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Complexes, Reals
from .smoothing import waves

_PAIRS_AT_ONCE = 256
# Distances from a circle, as shares of the radius.
_CIRCLE = 2e-3
_ROUND = 0.05
_LARGE_TURN = np.radians(35)


class Alignment(NamedTuple):
    """Aligned curves, how far each was turned back, and the frames too round to be sure."""

    curves: Complexes
    heading: Reals
    round_frames: NDArray[np.intp]


class _Fit(NamedTuple):
    """after(u + shift) is near exp(i turn) before(u), at a root-mean-square distance."""

    shift: Reals
    turn: Reals
    misfit: Reals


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
    shift = spacing * np.where(good, np.abs(np.angle(overlap)), np.inf).argmin(axis=1)

    for _ in range(4):  # Newton's method on the score.
        terms = products * np.exp(1j * k * shift[:, None])
        turn = turns * np.angle(terms.sum(axis=1))
        value, slope, bend = np.exp(-1j * turn) * ((1j * k) ** np.arange(3)[:, None] @ terms.T)
        curvature = bend.real + turns * slope.imag**2 / np.abs(value)
        step = np.divide(-slope.real, curvature, out=0 * shift, where=sign * curvature < 0)
        shift += step.clip(-spacing, spacing)
    return _Fit(shift, turn, np.sqrt((total - 2 * value.real).clip(0)))


def _fit_steps(curves: Complexes, allowance: Reals, rules: NDArray[np.intp]) -> _Fit:
    parts = []
    for first in range(0, len(curves) - 1, _PAIRS_AT_ONCE):
        rows = slice(first, first + _PAIRS_AT_ONCE)
        parts.append(_fit(curves[:-1][rows], curves[1:][rows], allowance[rows], rules[rows]))
    return _Fit(*map(np.concatenate, zip(*parts, strict=True)))


def _turned_back(curves: Complexes, shift: Reals, turn: Reals) -> Complexes:
    return np.asarray(curves * np.exp(1j * (waves(curves) * shift[:, None] - turn[:, None])))


def align(curves: Complexes, phases: Reals) -> Alignment:
    """Turn each centred curve onto the one before it, leaving the first as it is."""
    steps, rules = np.diff(phases), np.full(len(phases) - 1, int(_Rule.BEST))
    radius = np.linalg.norm(curves, axis=1)
    usual = float(np.median(_fit_steps(curves, 0 * steps, rules).misfit))
    expected = usual * (steps / np.median(steps)).clip(1)
    # A nearly symmetric shape fits several ways, and which is best is then down to chance.
    allowance = np.maximum(2 * expected, 0.05 * radius[1:])
    found = _fit_steps(curves, allowance, rules)

    # A shape that passes through a circle, as an ellipse that swaps its axes, fits best by a large
    # turn that it did not make. A circle itself shows no orientation at all.
    bumps = np.linalg.norm(curves[:, waves(curves) != 1], axis=1)
    roundest = np.minimum(bumps[:-1], bumps[1:]) / radius[1:]
    passes = (bumps[:-1] + bumps[1:] < 1.7 * expected) & (roundest < _ROUND)
    rules[passes & (np.abs(found.turn) > _LARGE_TURN)] = _Rule.OPPOSED
    rules[roundest < _CIRCLE] = _Rule.UNTURNED
    if rules.any():
        found = _fit_steps(curves, allowance, rules)
    shift, heading = (np.append(0.0, np.cumsum(one)) for one in found[:2])
    aligned = _turned_back(curves, shift, heading)

    # Best fits drift over a cycle. If the movie ends in the shape it began with, the drift is
    # known, and taking it out makes the heading's change the true turn of that shape.
    rule = _Rule.UNTURNED if bumps[0] < _CIRCLE * radius[0] else _Rule.BEST
    closing = _fit(aligned[:1], aligned[-1:], allowance[:1], np.array([rule]))
    if closing.misfit[0] <= max(usual, 1e-3 * radius[0]):
        drift = np.angle(np.exp(1j * closing.shift))
        aligned = _turned_back(aligned, drift * phases, closing.turn * phases)
        heading += closing.turn * phases
    return Alignment(aligned, heading, np.flatnonzero(rules) + 1)
