"""How often a movie's error bar holds the truth, and how wide it is.

    python bench/movie_errors.py [MOVIES [SEED]]

Random strokes with known answers are filmed, with 7 to 200 frames, as exact outlines, as noisy ones
or as masks, and swum again with the defaults.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import amoeboid as am

QUANTITIES = ("centroid_displacement", "rotation", "mean_power")
CAMERAS = ("exact", "noisy", "masks")


def random_stroke(rng):
    """One time in three a cell with protrusions; else a lopsided blob."""
    if rng.random() < 1 / 3:
        sizes = rng.uniform([14, 4, 1], [22, 6, 2.5])
        sides = rng.choice(["one", "both"])
        return am.strokes.amoeba(
            *sizes, period=1, order=int(rng.integers(10, 31)), sides=sides, closed=True
        )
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


def movie(run, camera, frames, rng, folder):
    """The stroke that is fitted to a film of the run."""
    diameter, times = 2 * np.sqrt(run.mean_area / np.pi), np.linspace(0, 1, frames)
    if camera == "masks":
        pixel = diameter / rng.uniform(50, 150)
        run.film(folder / "masks.tif", frames=frames, pixel_size=pixel)
        return am.Stroke.from_outlines(am.read_outlines(folder / "masks.tif", pixel, times[1]))
    points = np.array([run.shape_at(t).boundary(240) for t in times])
    noise = diameter * rng.uniform(0.0005, 0.004) * (camera == "noisy")
    return am.Stroke.from_outlines(
        points + noise * (rng.normal(size=(*points.shape, 2)) @ [1, 1j]), times
    )


def trials(count, seed):
    """For each movie: what it is; the true values, the errors and the uncertainties."""
    for k in range(count):
        rng = np.random.default_rng([seed, k])
        frames, camera = round(7 * (200 / 7) ** (k * 0.618034 % 1)), CAMERAS[k % 3]
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            truth = am.swim(random_stroke(rng), membrane="uniform", tol=1e-6)
            run = am.swim(movie(truth, camera, frames, rng, Path(folder)))
        values = np.array([[getattr(one, name) for name in QUANTITIES] for one in (truth, run)])
        yield (
            (truth.stroke.name, camera, frames),
            abs(values[0]),
            abs(values[1] - values[0]),
            np.array(run.uncertainty),
        )


def main(count=42, seed=1):
    rows = []
    for name, *numbers in trials(count, seed):
        rows.append(numbers)
        cells = (
            f"{value:9.3g} off by {error:7.1e} ± {bar:7.1e}"
            for value, error, bar in zip(*numbers, strict=True)
        )
        print("{:7} {:5} {:3}".format(*name), *cells, sep=" |", file=sys.stderr, flush=True)
    _, errors, bars = np.swapaxes(rows, 0, 1)
    print("| Quantity | Truth within the bar | Median of bar over error |\n|---|--:|--:|")
    for name, error, bar in zip(QUANTITIES, errors.T, bars.T, strict=True):
        print(
            f"| `{name}` | {np.sum(error <= bar)} of {count} | "
            f"{np.median(bar / error.clip(1e-300)):.1f} |"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
