"""A stroke that passes through the smoothed outlines of a movie."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from .. import _core
from .._base import Complexes, InputError, Reals, Units, checks, limits
from .._base.display import plain
from .._movies.fitting.curves import MAP_TOL, Joined
from .._movies.fitting.observed import Observed
from .._plots.views import Trace
from .._stokes.shapes import Shapes
from .kind import Account, Laurent, Plan, checked_breaks


@dataclass(frozen=True, eq=False)
class Filmed(Joined, Laurent):
    """The curves are mapped when they are asked for.

    Attributes:
        frame_maps: Those of the frames themselves, if the fit has made them already.
        center: The constant a_0.
        drift: The angle by which the curves are turned back, evenly over the movie.
        area: If not None, every shape is scaled to this area.
    """

    name: ClassVar[str] = "outlines"
    order: int
    center: complex = 0j
    drift: float = 0.0
    area: float | None = None
    frame_maps: tuple[Complexes, ...] = field(default=(), compare=False)

    @property
    def error(self) -> float:
        return MAP_TOL

    def sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        frames = np.searchsorted(self.breaks, phases)
        if self.frame_maps and np.array_equal(self.breaks[frames], phases):
            shapes, rates = (rows[frames] for rows in self.frame_maps)
        else:
            shapes, rates = self.maps(phases, self.order, threads)
        _core.damp_loops(shapes, rates, threads)
        if self.area is not None:
            powers = np.pi * np.arange(1, -self.order - 1, -1)
            area = (powers * np.abs(shapes) ** 2).sum(axis=1, keepdims=True)
            growth = (powers * (shapes.conj() * rates).real).sum(axis=1, keepdims=True) / area
            scale = np.sqrt(self.area / np.abs(area))
            shapes, rates = scale * shapes, scale * (rates - growth * shapes)
        back = np.exp(-1j * self.drift * phases)[:, None]
        shapes, rates = back * shapes, back * (rates - 1j * self.drift * shapes)
        shapes[:, 1], rates[:, 1] = self.center, 0
        return shapes, rates

    def instants(self, phases: Reals, threads: int) -> Shapes:
        return Shapes(*self.sample(phases, threads))  # It has checked them, to damp their loops.

    def plan(self, membrane: str) -> Plan:
        # The frames cut a movie into short, smooth pieces. Its shapes cost more than their flows,
        # so the other membrane is solved along the way.
        membranes = sorted(self.membranes, key=lambda name: name != membrane)
        return Plan(membranes, 1e-3, self.breaks, 5, self.breaks, self.order + 2)

    def account(self, units: Units, observed: Observed | None) -> Account:
        if observed is None:
            return Account()
        names = ("displacement", "rotation", "diameter", "smoothing", "time_smoothing", "fit_error")
        record = {name: plain(getattr(observed, name)) for name in names}
        record |= {"frames": len(observed.numbers), "filled_frames": list(observed.filled_frames)}
        return Account(
            rows=observed.rows(units),
            notes=observed.notes,
            warnings=observed.warnings,
            record={"observed": record},
            frames=observed.numbers.tolist(),
            observed=[Trace("observed", observed.path, observed.heading)],
            repeats=False,
            knows_roundness=True,
            y_down=observed.y_down,
            caption="\npredicted with the {} membrane",
            limit="The maps of outlines limit it.",
            area_cure=' area="constant" rescales the frames.',
        )

    def to_record(self) -> dict[str, Any]:
        return {
            "breaks": self.breaks.tolist(),
            "curves": np.stack([self.curves.real, self.curves.imag], -1).tolist(),
            "order": self.order,
            "center": [self.center.real, self.center.imag],
            "drift": self.drift,
            "area": self.area,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        breaks = checked_breaks(record["breaks"])
        curves = checks.complexes(record["curves"], "curves", 2)
        (frames, harmonics), most = curves.shape, limits.CURVE_HARMONICS
        if frames != len(breaks) or harmonics % 2 == 0 or not 3 <= harmonics <= most:
            raise InputError(
                f"Each break needs a curve with an odd number of harmonics, 3 to {most}."
            )
        checks.positive(np.abs(curves).max(axis=1).min(), "The size of each curve")
        return cls(
            breaks,
            curves,
            checks.integer(record["order"], "order", 0, limits.SAMPLED_ORDER),
            complex(checks.complexes(record["center"], "center", 0)),
            checks.real(record["drift"], "drift"),
            None if record["area"] is None else checks.positive(record["area"], "area"),
        )
