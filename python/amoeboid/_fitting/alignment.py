"""Taking the cell's own turning out of a movie, and matching the curves' starting points."""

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
    """Aligned curves; how far each frame was turned back; and the frames too round to tell if they turned."""

    curves: Complexes
    heading: Reals
    round_frames: NDArray[np.intp]


class _Fit(NamedTuple):
    """after(u + shift) is nearest to exp(i turn) before(u), at a root-mean-square distance."""

    shift: Reals
    turn: Reals
    misfit: Reals


def _fit(
    before: Complexes, after: Complexes, allowance: Reals, unturned: NDArray[np.bool_]
) -> _Fit:
    """Of the locally best fits within `allowance` of the best of all, the one that turns least.

    The pairs marked `unturned` get the best fit that does not turn at all.
    """
    k, products = waves(before), after * before.conj()
    total = (np.abs(before) ** 2 + np.abs(after) ** 2).sum(axis=1)
    size = 1 << max(9, (4 * len(k)).bit_length())
    padded = np.zeros((len(before), size), complex)
    padded[:, k.astype(int)] = products
    overlap = np.fft.ifft(padded, norm="forward")
    score = np.where(unturned[:, None], overlap.real, np.abs(overlap))
    misfit = np.sqrt((total[:, None] - 2 * score).clip(0))
    good = (score >= np.roll(score, 1, 1)) & (score >= np.roll(score, -1, 1))
    good &= misfit <= (misfit.min(axis=1) + np.where(unturned, 0, allowance))[:, None]
    spacing = 2 * np.pi / size
    shift = spacing * np.where(good, np.abs(np.angle(overlap)), np.inf).argmin(axis=1)

    for _ in range(5):  # Newton's method on the score.
        terms = products * np.exp(1j * k * shift[:, None])
        turn = np.where(unturned, 0.0, np.angle(terms.sum(axis=1)))
        value, slope, bend = (
            np.exp(-1j * turn) * (terms * (1j * k) ** n).sum(axis=1) for n in range(3)
        )
        curvature = bend.real + ~unturned * slope.imag**2 / np.abs(value)
        step = np.divide(-slope.real, curvature, out=np.zeros_like(shift), where=curvature < 0)
        shift += step.clip(-spacing, spacing)
    return _Fit(shift, turn, np.sqrt((total - 2 * value.real).clip(0)))


def _fit_steps(curves: Complexes, allowance: Reals, unturned: NDArray[np.bool_]) -> _Fit:
    parts = []
    for first in range(0, len(curves) - 1, _PAIRS_AT_ONCE):
        rows = slice(first, first + _PAIRS_AT_ONCE)
        parts.append(_fit(curves[:-1][rows], curves[1:][rows], allowance[rows], unturned[rows]))
    return _Fit(*map(np.concatenate, zip(*parts, strict=True)))


def _turned_back(curves: Complexes, shift: Reals, turn: Reals) -> Complexes:
    return np.asarray(curves * np.exp(1j * (waves(curves) * shift[:, None] - turn[:, None])))


def align(curves: Complexes, phases: Reals) -> Alignment:
    """Turn each centred curve onto the one before it, leaving the first as it is."""
    steps, nowhere = np.diff(phases), np.zeros(len(phases) - 1, bool)
    radius = np.linalg.norm(curves, axis=1)
    usual = float(np.median(_fit_steps(curves, 0 * steps, nowhere).misfit))
    # A nearly symmetric shape fits several ways, and which is best is then down to chance.
    allowance = np.maximum(2 * usual * (steps / np.median(steps)).clip(1), 0.05 * radius[1:])
    out_of_round = np.linalg.norm(curves[:, waves(curves) != 1], axis=1)
    found = _fit_steps(curves, allowance, nowhere)
    # A circle has no orientation. A shape that passes through one, as an ellipse that swaps its
    # axes, fits best by a large turn that it did not make.
    least_round = np.minimum(*(one / radius[1:] for one in (out_of_round[:-1], out_of_round[1:])))
    passing = (least_round < np.minimum(usual / radius[1:], _ROUND)) & (
        abs(found.turn) > _LARGE_TURN
    )
    unturned = (least_round < _CIRCLE) | passing
    if unturned.any():
        found = _fit_steps(curves, allowance, unturned)
    shift, heading = (np.append(0.0, np.cumsum(one)) for one in found[:2])
    aligned = _turned_back(curves, shift, heading)

    # Best fits drift over a cycle. If the movie ends in the shape it began with, the drift is
    # known, and taking it out makes the heading's change the true turn of that shape.
    closing = _fit(
        aligned[:1], aligned[-1:], allowance[:1], out_of_round[:1] < _CIRCLE * radius[:1]
    )
    if closing.misfit[0] <= max(usual, 1e-3 * radius[0]):
        drift = np.angle(np.exp(1j * closing.shift))
        aligned = _turned_back(aligned, drift * phases, closing.turn * phases)
        heading += closing.turn * phases
    return Alignment(aligned, heading, np.flatnonzero(unturned) + 1)
