"""Strokes given as a function of time, of coefficients or of a polygon's vertices."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import Complexes, InputError, Reals, checks, limits, located
from .._base.errors import AmoeboidError
from .._base.threads import thread_count
from .._bodies.exterior_map import NO_GAPS, ExteriorMap, vertex_array
from .._bodies.shape import coefficient_array
from . import chebyshev
from .kind import Kind, checked_breaks

TimeFunction: TypeAlias = Callable[[float], ArrayLike]

_DEGREES = (32, 64, 128)


@dataclass(frozen=True, eq=False)
class Interpolated(Kind):
    """Coefficients as piecewise Chebyshev series, with real and imaginary parts in turn."""

    name: ClassVar[str] = "chebyshev"
    piecewise: chebyshev.Piecewise

    @property
    def order(self) -> int:
        return int(self.piecewise.series[0].shape[1] // 2 - 2)

    @property
    def breaks(self) -> Reals:
        return self.piecewise.breaks

    @property
    def error(self) -> float:
        return self.piecewise.error

    def sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        values, slopes = self.piecewise(phases)
        return values.view(complex), slopes.view(complex)

    def to_record(self) -> dict[str, Any]:
        pieces = [series.reshape(len(series), -1, 2).tolist() for series in self.piecewise.series]
        return {"breaks": self.breaks.tolist(), "series": pieces, "error": self.error}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        breaks = checked_breaks(record["breaks"])
        if not isinstance(record["series"], list) or len(record["series"]) != len(breaks) - 1:
            raise InputError("There must be one series between each two breaks.")
        series = [coefficient_array(one, "series", 2).view(float) for one in record["series"]]
        most, error = limits.CHEBYSHEV_TERMS, checks.real(record["error"], "error")
        if any(one.shape[1] != series[0].shape[1] or len(one) > most for one in series):
            raise InputError(f"The series must be of one order, with at most {most} terms.")
        if not 0 <= error <= 1:
            raise InputError(f"error must be from 0 to 1, not {error:g}.")
        return cls(chebyshev.Piecewise(breaks, series, error))


def _call(
    function: TimeFunction, times: Iterable[float], convert: Callable[[object], Complexes]
) -> list[Complexes]:
    if not callable(function):
        raise InputError("A stroke needs a function of time, such as lambda t: [3, 0, cos(t)].")
    rows = []
    for t in times:
        try:
            rows.append(convert(function(float(t))).copy())
        except AmoeboidError as error:
            raise type(error)(f"At t = {t:.6g}: {error}") from None
    return rows


def _scales(values: Reals) -> Reals:
    return np.full(values.shape[1], np.hypot(values[:, 0], values[:, 1]).max() or 1.0)


def from_coefficients(function: TimeFunction, period: float) -> Interpolated:
    """Interpolate a function that gives [a_1, a_0, a_-1, …] at each time."""
    lengths: set[int] = set()

    def checked(value: object) -> Complexes:
        row = coefficient_array(value, "coefficients")
        limits.require_at_most(len(row) - 2, limits.SAMPLED_ORDER, "order", "Drop the last terms.")
        lengths.add(len(row))
        if len(lengths) > 1:
            raise InputError(
                "The number of coefficients changes. Pad the shorter lists with zeros."
            )
        return row

    def rows(phases: Reals) -> Reals:
        return np.array(_call(function, phases * period, checked)).view(float)

    return Interpolated(chebyshev.Fitter(rows, _scales, 1e-14, _DEGREES, 500, period).fit())


def from_polygons(
    function: TimeFunction, period: float, order: int, inflate: float
) -> Interpolated:
    """Interpolate the cut exterior maps of a moving polygon.

    The coefficients are interpolated, not the prevertices: they stay continuous where vertices
    merge, appear or change their order in the list.
    """

    def rows(phases: Reals) -> Reals:
        polygons = _call(function, phases * period, vertex_array)
        with located(lambda row: f"At t = {phases[row] * period:.6g}"):
            solved = _core.solve_polygons(polygons, 1e-13, NO_GAPS, thread_count())
        maps = (ExteriorMap(p, *one) for p, one in zip(polygons, solved, strict=True))
        series = np.array([one.coefficients(order) for one in maps])
        series[:, 0] *= inflate
        return series.view(float)

    return Interpolated(chebyshev.Fitter(rows, _scales, 1e-12, _DEGREES, 125, period).fit())
