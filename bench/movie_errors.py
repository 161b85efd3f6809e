"""How often a movie's error bar holds the truth, and how wide it is.

    python bench/movie_errors.py [MOVIES [SEED]]

Random strokes with known answers are filmed, with 7 to 200 frames, as exact outlines, noisy ones,
masks or ragged outlines, and swum again with the defaults.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import amoeboid as am

QUANTITIES = ("centroid_displacement", "rotation", "mean_power")
CAMERAS = ("exact", "noisy", "masks", "ragged")


def amoeba(rng):
    """A built-in cell, whose protrusions have sharp tips."""
    sizes, sides = rng.uniform([14, 4, 1], [22, 6, 2.5]), rng.choice(["one", "both"])
    order = int(rng.integers(10, 31))
    return am.strokes.amoeba(*sizes, period=1, order=order, sides=sides, closed=True)


def bumps(rng):
    """An oval with bumps that grow, travel and shrink. No short Laurent series is like it."""
    angles, count = np.linspace(0, 2 * np.pi, 128, endpoint=False), rng.integers(1, 4)
    low, high = [0, 0.15, 0.2, 0.2, 0, 0], [2 * np.pi, 0.45, 0.4, 0.8, 1, 1]
    rows, stretch = rng.uniform(low, high, (count, 6)), rng.uniform(1.1, 1.7)

    def points(t):
        radii = 1.0
        for place, height, width, reach, *lags in rows:
            grown, moved = np.sin(2 * np.pi * (t + np.array(lags)))
            bump = np.exp((np.cos(angles - place - reach * moved) - 1) / width**2)
            radii = radii + height * (1 + grown) / 2 * bump
        return radii * (stretch * np.cos(angles) + 1j * np.sin(angles))

    return am.Stroke.from_points(points)


def bean(rng):
    """A long body down which a bend travels. No short Laurent series is like it either."""
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    width, height, waves, taper = rng.uniform([0.15, 0.08, 1.5, 0], [0.35, 0.25, 3, 0.3])
    x, y = np.cos(angles), width * np.sin(angles) * (1 + taper * np.cos(angles))
    return am.Stroke.from_points(
        lambda t: x + 1j * (y + height * np.sin(waves * x - 2 * np.pi * t) + 0.1 * x**2)
    )


def blob(rng):
    """A lopsided Laurent shape of low order."""
    order = int(rng.integers(2, 7))
    terms = (
        rng.normal(size=(5, order, 2))
        @ [1, 1j]
        * np.c_[[2, 1, 1, 0.3, 0.3]]
        / np.arange(1, order + 1) ** 1.5
    )
    terms *= 0.9 / (np.linalg.norm(terms, axis=0) @ np.arange(1, order + 1)) / 1.2
    terms[0, 0] += 0.15 * terms[0, 0] / abs(terms[0, 0])

    def coefficients(t):
        one, two = np.exp(2j * np.pi * t), np.exp(4j * np.pi * t)
        return [1.15, 0, *([1, one.real, one.imag, two.real, two.imag] @ terms)]

    return am.Stroke.from_coefficients(coefficients)


CELLS = (amoeba, bumps, bean, blob)


def ragged(outline, size, rng):
    """As a segmenter traces a faint edge: off by `size`, at all wavelengths, anew in each frame."""
    arcs = np.append(0, np.cumsum(np.abs(np.roll(outline, -1) - outline)))
    z = np.interp(np.arange(512) / 512 * arcs[-1], arcs, np.append(outline, outline[0]))
    waves = np.fft.irfft(rng.normal(size=(257, 2)) @ [1, 1j] / (1 + (np.arange(257) / 15) ** 2))
    return z + size * waves / waves.std() * 1j * np.sign(np.roll(z, -4) - np.roll(z, 4))


def movie(run, camera, frames, rng, folder):
    """The stroke that is fitted to a film of the run."""
    diameter, times = 2 * np.sqrt(run.mean_area / np.pi), np.linspace(0, 1, frames)
    if camera == "masks":
        pixel = diameter / rng.uniform(50, 150)
        run.film(folder / "masks.tif", frames=frames, pixel_size=pixel)
        return am.Stroke.from_outlines(am.read_outlines(folder / "masks.tif", pixel, times[1]))
    points = np.array([run.shape_at(t).boundary(240) for t in times])
    if camera == "ragged":
        return am.Stroke.from_outlines([ragged(z, 0.003 * diameter, rng) for z in points], times)
    noise = diameter * rng.uniform(0.0005, 0.004) * (camera == "noisy")
    return am.Stroke.from_outlines(
        points + noise * (rng.normal(size=(*points.shape, 2)) @ [1, 1j]), times
    )


def trials(count, seed):
    """For each movie: what it is; the true values, the errors and the uncertainties."""
    for k in range(count):
        rng = np.random.default_rng([seed, k])
        frames, camera = round(7 * (200 / 7) ** (k * 0.618034 % 1)), CAMERAS[k // 4 % 4]
        cell = CELLS[k % 4]
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            truth = am.swim(cell(rng), membrane="uniform", tol=1e-6)
            run = am.swim(movie(truth, camera, frames, rng, Path(folder)))
        values = np.array([[getattr(one, name) for name in QUANTITIES] for one in (truth, run)])
        yield (
            (cell.__name__, camera, frames),
            abs(values[0]),
            abs(values[1] - values[0]),
            np.array(run.uncertainty),
        )


def main(count=64, seed=23):
    rows = []
    for name, *numbers in trials(count, seed):
        rows.append(numbers)
        cells = (
            f"{value:9.3g} off by {error:7.1e} ± {bar:7.1e}"
            for value, error, bar in zip(*numbers, strict=True)
        )
        print("{:7} {:5} {:3}".format(*name), *cells, sep=" |", file=sys.stderr, flush=True)
    values, errors, bars = np.swapaxes(rows, 0, 1)
    # Below this, the truth's own tolerance shows. The rotation is judged in radians.
    felt = errors > 1e-5 * np.where([True, False, True], values, 1)
    print(
        "| Quantity | Truth within the ± | Median of ± over the error | Where that is above 1e-5 |"
    )
    print("|---|--:|--:|--:|")
    for name, ratios, some in zip(QUANTITIES, (bars / errors.clip(1e-300)).T, felt.T, strict=True):
        medians = f"{np.median(ratios):.1f} | {np.median(ratios[some]):.1f}"
        print(f"| `{name}` | {np.sum(ratios >= 1)} of {count} | {medians} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
