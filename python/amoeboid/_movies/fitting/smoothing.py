"""Parting a movie's signal from its noise, in space and in time.

A movie is a row of series coefficients for each frame. `waves` gives each column's number of waves,
and `noise` the variance of one coefficient. Nothing depends on where a frame lies or how it is
turned.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

from ..._base import Complexes, Reals

_WINDOW = 128
_DETAIL = 1.6  # Of the cut: the most waves in a detail.
_STANDS_OUT = 2.5, 4.5  # Multiples of the median square, over which a detail comes back.
_LEAST_FRAMES = 5
_FRAMES_TO_SEE_JITTER = 14
_LONGEST_FLICKER = 12  # Waves.
_EVEN = 0.3  # The median square over the mean one. Noise has about 0.5, and a few tips far less.


def modes(places: Reals) -> Reals:
    """Orthonormal columns over these places, from the smoothest: those of the third derivative."""
    order, differences = min(3, len(places) - 1), np.eye(len(places))
    x = (places - places[0]) / np.median(np.diff(places))
    for k in range(1, order + 1):
        differences = np.diff(differences, axis=0) / (x[k:] - x[:-k])[:, None].clip(0.1)
    basis = np.linalg.svd(differences)[2][::-1].T.copy()
    basis[:, :order] = np.linalg.qr(np.vander(x / x[-1] - 0.5, order, increasing=True))[0]
    return np.asarray(basis)


def _pooled(values: Reals, waves: Reals) -> Reals:
    """Means over the columns, on the last axis, that have about as many waves."""
    weights = np.exp(-0.5 * ((waves[:, None] - waves) / (1 + 0.1 * waves)) ** 2)
    return np.asarray(values @ (weights / weights.sum(axis=0)))


def cutoff(rows: Complexes, waves: Reals, noise: float | Reals) -> float:
    """The number of waves at which the signal sinks below the noise."""
    power = _pooled(np.mean(np.abs(rows) ** 2, axis=0), waves)
    return float(max(waves[power < 1.5 * noise].min(initial=2 * waves.max()), 4))


def low_pass(waves: Reals, cut: float) -> Reals:
    """Gains that leave the waves well below the cut as they are, so that nothing shrinks."""
    return np.asarray(0.5 ** np.minimum((waves / cut) ** 8, 100))


def restored(smooth: Complexes, raw: Complexes, cut: float, scatter: float) -> Complexes:
    """A smoothed outline with the details put back that stand out from the noise where they are.

    A tip is sharp, and moves fast, at one place only. In the whole spectrum it drowns.
    """
    k = np.fft.fftfreq(raw.shape[1], 1 / raw.shape[1])
    base, gains = (
        np.fft.ifftshift(smooth, 1),
        low_pass(np.abs(k), min(_DETAIL * cut, 0.85 * k.max())),
    )
    detail = np.fft.ifft((np.fft.ifftshift(raw, 1) - base) * gains)
    normal = np.exp(1j * np.angle(np.fft.ifft(k * base)))
    squares = np.fft.fft((detail / normal).real ** 2)
    near = np.fft.ifft(squares * np.exp(-0.5 * (k / (0.4 * cut)) ** 2)).real
    near = np.pad(near, ((1, 1), (0, 0)), "reflect")
    # A detail lasts, and noise does not. The long steps of a staircase do, but have a known size.
    local = (near[:-2] + 2 * near[1:-1] + near[2:]) / 4 * len(k) ** 2
    usual = max(float(np.median(local)), scatter**2 / _STANDS_OUT[0], 1e-300)
    kept = np.interp(local / usual, _STANDS_OUT, [0, 1])
    return smooth + np.fft.fftshift(np.fft.fft(kept * detail) * gains, 1)


def _windows(count: int) -> Iterator[tuple[slice, Reals]]:
    """Spans of frames that overlap by half, and weights that fade each into the next."""
    firsts = np.linspace(
        0, max(count - _WINDOW, 0), 1 + max(-(-2 * (count - _WINDOW) // _WINDOW), 0)
    )
    size, total = min(count, _WINDOW), np.zeros(count)
    fade = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 4
    spans = [slice(first, first + size) for first in firsts.astype(int)]
    for span in spans:
        total[span] += fade
    return ((span, fade / total[span]) for span in spans)


def jitter(rows: Complexes, phases: Reals, waves: Reals) -> Reals:
    """For each column, the noise that shows only in time, as a floor under the fastest changes.

    Short waves that travel look like that too. But noise does not grow with the number of waves,
    so the long ones bound it.
    """
    if len(rows) < _FRAMES_TO_SEE_JITTER:
        return np.zeros(len(waves))
    bands = []
    for span, _ in _windows(len(rows)):
        power = np.abs(modes(phases[span]).T @ rows[span]) ** 2
        bands.append([part.mean(axis=0) for part in np.array_split(power, 4)[2:]])
    lower, upper = _pooled(np.median(bands, axis=0), waves)
    floor, order = np.where(lower < 3 * upper, upper, 0), np.argsort(waves)
    first = order[waves[order] >= min(3, waves.max())]
    floor[first] = np.minimum.accumulate(floor[first])
    return np.asarray(floor)


def flicker(rows: Complexes, cut: float) -> Reals | None:
    """For the harmonics −K, …, K of outlines, the noise of a ragged edge, if there is one.

    That is new in every frame over two octaves of wavelength, as a fast tip is too, but lies all
    round.
    """
    k = np.abs(np.arange(rows.shape[1]) - rows.shape[1] // 2.0)
    power, changes = (np.mean(np.abs(x) ** 2, axis=0) for x in (rows, np.diff(rows, axis=0)))

    def ragged(low: float) -> bool:
        band = (low <= k) & (k <= 2 * low)
        squares = np.abs(np.fft.ifft(rows * band)) ** 2
        even = np.median(np.median(squares, axis=1) / squares.mean(axis=1).clip(1e-300))
        return bool(even > _EVEN and changes @ band > 1.2 * power @ band)

    lows = _LONGEST_FLICKER * 1.12 ** np.arange(24)
    first = (
        next(filter(ragged, lows[lows < cut / 4]), 0)
        if cut > 8 * _LONGEST_FLICKER and ragged(cut / 3)
        else 0
    )
    floor = _pooled(changes, k) / 2
    return np.minimum(floor, floor[k >= first].max()) if first else None


@dataclasses.dataclass(frozen=True, eq=False)
class Wiener:
    """A low pass in time for each column, with the cut of least expected error."""

    phases: Reals
    gains: list[Reals]
    """For each window, by mode and column."""

    @classmethod
    def fitted(cls, rows: Complexes, phases: Reals, waves: Reals, noise: Reals) -> "Wiener":
        gains = []
        for span, _ in _windows(len(rows)):
            power = np.abs(modes(phases[span]).T @ rows[span]) ** 2 / noise.clip(1e-300)
            count = len(power)
            cuts = np.append(np.geomspace(min(3.5, count), 1.5 * count, 24), np.inf)
            options = 1 / (1 + (np.arange(count) / cuts[:, None]) ** 12)
            # Stein's estimate of the squared error, in units of the noise.
            risks = (
                _pooled((1 - options) ** 2 @ power.clip(0, 1e30), waves)
                + 2 * options.sum(axis=1)[:, None]
            )
            odds = np.exp(-(risks - risks.min(axis=0)))
            gain = options.T @ (odds / odds.sum(axis=0))
            gains.append(gain if count >= _LEAST_FRAMES else np.ones_like(gain))
        return cls(phases, gains)

    def __call__(self, rows: Complexes) -> Complexes:
        out = np.zeros_like(rows)
        for (span, fade), gain in zip(_windows(len(rows)), self.gains, strict=True):
            basis, changes = modes(self.phases[span]), rows[span] - rows[span.start]
            out[span] += fade[:, None] * (rows[span] - basis @ ((1 - gain) * (basis.T @ changes)))
        return out

    def width(self, rows: Complexes) -> float:
        """The deviation of a Gaussian that passes as much noise, where the shape changes most."""
        changes = np.abs(np.diff(rows, axis=0)).sum(axis=0) ** 2
        passed = (
            np.mean([gain.mean(axis=0) for gain in self.gains], axis=0)
            @ changes
            / (changes.sum() or 1)
        )
        step = float(np.median(np.diff(self.phases)))
        return float(step / (np.sqrt(2 * np.pi) * passed)) if 0 < passed < 0.9 else 0.0


def gaussian(rows: Complexes, phases: Reals, width: float) -> Complexes:
    """At each frame, the value of a line fitted with Gaussian weights of deviation `width`."""
    result = rows.copy()
    firsts, lasts = np.searchsorted(phases, [phases - 5 * width, phases + 5 * width])
    for k, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        if last - first > 2:
            offsets = (phases[first:last] - phases[k]) / width
            weights = np.exp(-0.5 * offsets**2)
            weights *= weights @ offsets**2 - offsets * (weights @ offsets)
            result[k] = weights @ rows[first:last] / weights.sum()
    return result
