"""Where a search starts."""

import numpy as np

from .. import _core
from .._base import Complexes, InputError, located
from .._strokes.stroke import Stroke, place
from .family import Symmetry, waves

_SAMPLES = 512
_NEGLIGIBLE = 1e-6


def travelling_wave(order: int, objective: str) -> Complexes:
    """Waves that run along both sides of the body; for turning, an ellipse that runs round it."""
    series, n = np.zeros((3, order), complex), np.arange(1, order + 1)
    if objective == "turning":
        series[1:, 0] = 0.5, -0.5j
    else:
        amplitudes = np.array([1, 1j, -1, -1j])[(n - 1) % 4] * 0.5 / (n * order**0.5)
        series[1:] = amplitudes.real, amplitudes.imag
    return series


def random_series(order: int, generator: np.random.Generator) -> Complexes:
    """A mean shape and one harmonic, about as large as `travelling_wave`."""
    draws = generator.normal(size=(3, 2 * order)).view(complex)
    return np.asarray(draws * 0.3 / (np.arange(1, order + 1) * order**0.5))


def from_stroke(stroke: Stroke, order: int, harmonics: int) -> tuple[Complexes, float]:
    """The series nearest to a stroke, once it is upright and of area π; and its mean area."""
    phases = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    with located(lambda row: f"In the starting stroke. {place(stroke, phases[row])}"):
        shapes = stroke.kind.sample(phases, 1)[0]
        _core.check_shapes(shapes, 1)
    areas = _core.areas_and_centroids(shapes, 1)[0]
    scales = np.sqrt(np.pi / areas) * np.exp(-1j * np.angle(shapes[:, 0]))
    tails = np.pad(shapes[:, 2 : order + 2] * scales[:, None], [(0, 0), (0, order)])[:, :order]
    basis = waves(phases, harmonics)[0]
    return np.asarray((basis / (basis**2).sum(axis=0)).T @ tails, complex), float(areas.mean())


def mirror_symmetry(series: Complexes) -> Symmetry:
    """The symmetry that a search from this mirror-symmetric series can keep."""
    size = _NEGLIGIBLE * np.abs(series).max()
    if np.abs(series.imag).max() > max(size, 1e-9):
        raise InputError(
            "The starting stroke is not mirror-symmetric about the x axis. Pass symmetric=False."
        )
    odd_sines, even_cosines = series[2::2, ::2], np.vstack([series[:1], series[1::2]])[:, 1::2]
    reversible = all(np.abs(part).max(initial=0) <= size for part in (odd_sines, even_cosines))
    return "reversible" if reversible else "mirror"
