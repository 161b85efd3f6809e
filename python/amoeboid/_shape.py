"""A body's outline, as the Laurent coefficients of the conformal map onto its exterior."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _limits
from ._checks import Complexes
from ._display import Rows, Summarised, quantity, vector
from ._errors import InputError
from ._lazy import lazy
from ._units import UNKNOWN, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coefficient_array(value: object, name: str, ndim: int = 1) -> Complexes:
    """Checked rows of [a_1, a_0, a_-1, ...]; a lone a_1 gets a_0 = 0."""
    array = _checks.complexes(value, name, ndim)
    if array.shape[-1] == 0:
        raise InputError(f"{name} is empty. Give [a_1, a_0, a_-1, ...].")
    _limits.require_at_most(array.shape[-1] - 2, _limits.ORDER, "order", "Drop the last terms.")
    return np.concatenate([array, np.zeros_like(array)], -1) if array.shape[-1] == 1 else array


def unit_circle(n: int) -> Complexes:
    """n evenly spaced points of the unit circle, counter-clockwise from 1."""
    n = _checks.integer(n, "n", 1, _limits.BOUNDARY_POINTS)
    return np.exp(2j * np.pi * np.arange(n) / n)


class Shape(Summarised):
    """The body outside which the fluid is w(ζ) = a_1 ζ + a_0 + a_-1/ζ + … for |ζ| > 1.

    `coefficients` is [a_1, a_0, a_-1, …, a_-N]. An outline with a cusp or a loop, or one that
    crosses itself, raises InvalidShapeError.
    """

    def __init__(self, coefficients: ArrayLike, *, units: Units = UNKNOWN) -> None:
        self._coefficients = _checks.frozen(coefficient_array(coefficients, "coefficients"))
        self.units = _checks.instance(units, "units", Units)
        _core.check_shapes(self._coefficients[None], 1)

    @property
    def coefficients(self) -> Complexes:
        """[a_1, a_0, a_-1, …, a_-N], read-only."""
        return _checks.read_only(self._coefficients)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Complexes:
        """So that a Shape serves wherever coefficients do."""
        return np.array(self.coefficients, dtype, copy=copy)

    @property
    def order(self) -> int:
        """N, the highest power of 1/ζ."""
        return len(self._coefficients) - 2

    @lazy
    def _moments(self) -> tuple[float, complex]:
        areas, centroids = _core.areas_and_centroids(self._coefficients[None], 1)
        return float(areas[0]), complex(centroids[0])

    @property
    def area(self) -> float:
        """π (|a_1|² − Σ n |a_-n|²)."""
        return self._moments[0]

    @property
    def centroid(self) -> complex:
        """The centre of the area. It differs from the conformal centre a_0."""
        return self._moments[1]

    def boundary(self, n: int = 400) -> Complexes:
        """w(σ) at σ = exp(2πik/n): n points, counter-clockwise, the first not repeated."""
        return _core.Laurent(1, self._coefficients)(unit_circle(n), _checks.threads(None))

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the outline. `style` goes to matplotlib's `plot`."""
        from ._plots.shapes import plot_shape

        return plot_shape(self, ax, style)

    def _summary(self) -> tuple[str, Rows]:
        length, size = self.units.length, abs(self._coefficients[0])
        return f"Shape of order {self.order}", [
            ("area", quantity(self.area, self.units.of("area"))),
            ("centroid", vector(self.centroid, length, size)),
            ("capacity |a_1|", quantity(size, length)),
        ]


def as_shape(shape: Shape | ArrayLike) -> Shape:
    """A Shape, from one or from its coefficients."""
    return shape if isinstance(shape, Shape) else Shape(shape)
