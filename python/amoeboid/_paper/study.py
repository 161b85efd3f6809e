"""The runs behind the paper's figures. Every choice that the paper leaves open is made here."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import strokes
from .._base import Complexes
from .._base.progress import Report, silent
from .._bodies.exterior_map import ExteriorMap, exterior_map
from .._bodies.shape import Shape, as_shape
from .._strokes.stroke import Stroke
from .._swimming.run import Run
from .._swimming.swim import swim

BARRY, VAN_HAASTERT = "Barry", "van Haastert"
CELLS: dict[str, Callable[..., Stroke]] = {BARRY: strokes.barry, VAN_HAASTERT: strokes.van_haastert}
PHASES = (0.0, 0.5, 1.0)
ORDERS = (10, 20, 30, 40, 50, 60, 70, 80)
DRAWN_ORDERS = (10, 30, 50, 80)

# The paper's "height" is read as the whole protrusion, from the skeleton's wall to its tip, as in
# its table of sizes. `strokes.amoeba` takes only the growth: this less the stub and its round cap.
HEIGHTS = (1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0)
STUB_AND_CAP = 0.2 + 1.0

# The paper gives neither its aspect ratios nor its lengths, only a range for the area. Rods of one
# area, in μm², put the smoothed cells with their protrusions in that range.
ASPECT_RATIOS = (2, 3, 4, 5, 6, 7, 8)
_ROD_AREA, _ROD_PROTRUSION = 150.0, 3.0

SYMMETRIC, ALTERNATING, HALF_SPEED = "symmetric", "alternating", "symmetric, half speed"
_RACE_MINUTES = 10
_TOL = 1e-6

Series = dict[float, Run]
"""Runs by the value of the parameter that varies."""


@dataclass(frozen=True)
class Study:
    """All runs, with the conformal membrane and a viscosity of 1 Pa·s."""

    by_order: dict[str, Series]
    by_height: dict[str, Series]
    by_aspect_ratio: Series
    race: dict[str, Run]
    circling: Run

    @property
    def runs(self) -> list[Run]:
        """Every run of the study."""
        series = [*self.by_order.values(), *self.by_height.values(), self.by_aspect_ratio]
        return [*(run for s in series for run in s.values()), *self.race.values(), self.circling]

    def shape(self, cell: str, order: int, phase: float) -> Shape:
        """A cell in its own frame."""
        stroke = self.by_order[cell][order].stroke
        return as_shape(stroke.shape(phase * stroke.period))

    def skeleton(self, phase: float) -> tuple[Complexes, ExteriorMap]:
        """Barry's skeleton, placed where `shape` has its cell, and its map."""
        stroke = self.by_order[BARRY][30].stroke
        mapping = exterior_map(stroke.skeleton(phase * stroke.period))
        return mapping.vertices - mapping.coefficients(0)[1], mapping


def single_mode(order: int) -> Shape:
    """4ζ + ζ^-order."""
    return Shape([4, *[0] * order, 1])


def two_modes(t: float) -> Shape:
    """3ζ + cos(2πt)/ζ − sin(2πt)/ζ²."""
    return Shape([3, 0, np.cos(2 * np.pi * t), -np.sin(2 * np.pi * t)])


def rod_size(aspect_ratio: float) -> tuple[float, float]:
    """Length and width of the round-ended rod of this aspect ratio."""
    width = math.sqrt(_ROD_AREA / (aspect_ratio - 1 + math.pi / 4))
    return aspect_ratio * width, width


def run_study(report: Report = silent, threads: int | None = None) -> Study:
    """Swim every cell of the study."""
    total, done = len(CELLS) * (len(ORDERS) + len(HEIGHTS)) + len(ASPECT_RATIOS) + 4, 0

    def solved(stroke: Stroke, cycles: int = 1) -> Run:
        nonlocal done
        report(done := done + 1, total)
        return swim(stroke, cycles, tol=_TOL, threads=threads)

    def rod(ratio: float) -> Stroke:
        growth = _ROD_PROTRUSION - STUB_AND_CAP
        return strokes.amoeba(*rod_size(ratio), growth, period=60, grow=False)

    def racer(minutes: int, sides: str) -> Run:
        return solved(strokes.barry(period=60 * minutes, sides=sides), _RACE_MINUTES // minutes)

    one_sided = solved(strokes.barry(sides="one"))
    lap = math.ceil(2 * math.pi / abs(one_sided.rotation_per_cycle))
    return Study(
        by_order={name: {n: solved(cell(n)) for n in ORDERS} for name, cell in CELLS.items()},
        by_height={
            name: {h: solved(cell(height=h - STUB_AND_CAP)) for h in HEIGHTS}
            for name, cell in CELLS.items()
        },
        by_aspect_ratio={ratio: solved(rod(ratio)) for ratio in ASPECT_RATIOS},
        race={
            SYMMETRIC: racer(1, "both"),
            ALTERNATING: racer(2, "alternate"),
            HALF_SPEED: racer(2, "both"),
        },
        circling=swim(one_sided.stroke, lap, tol=_TOL, threads=threads),
    )
