"""What every kind of stroke provides. Runs, reports and pictures ask nothing else of it."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from .. import _core
from .._base import Complexes, InputError, Reals, Units, checks, limits
from .._base.display import Rows
from .._movies.fitting.observed import Observed
from .._plots.views import Trace


class Plan(NamedTuple):
    """How a stroke is swum unless the caller says otherwise."""

    membranes: Sequence[str]
    """The chosen one, and any to set beside it."""
    tol: float
    edges: Reals
    """Of the first panels in time."""
    nodes: int
    """Of the Gauss rule on each panel."""
    series: Reals
    """The phases of the time series."""


@dataclasses.dataclass(frozen=True, eq=False)
class Account:
    """What a stroke adds to a run's summary, files and pictures.

    Attributes:
        record: More keys for the JSON.
        frames: The number of the frame at each break.
        observed: What was seen, at the phases of the time series.
        repeats: Whether it is meant as a cycle.
        limit: What keeps a run from meeting a fine tolerance.
    """

    rows: Rows = dataclasses.field(default_factory=list)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    record: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    frames: Sequence[int] = ()
    observed: Sequence[Trace] = ()
    repeats: bool = True
    y_down: bool = False
    caption: str = ", {} membrane"
    limit: str = "Rounding, or noise in the stroke, limits it."
    closing_cure: str = ""
    area_cure: str = ""


class Kind:
    """A shape that changes as the phase runs from 0 to 1."""

    name: ClassVar[str]
    """In a saved file."""

    if TYPE_CHECKING:  # Some kinds have these as fields, and others as properties.

        @property
        def order(self) -> int:
            """The order of its shapes."""

        @property
        def breaks(self) -> Reals:
            """The phases, from 0 to 1, between which it is smooth."""

        @property
        def error(self) -> float:
            """The relative error that its representation leaves in a run."""

    def sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        """A row of coefficients for each phase, and their derivatives by the phase."""
        raise NotImplementedError

    def valid_sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        """The same, but an invalid shape raises."""
        shapes, rates = self.sample(phases, threads)
        _core.check_shapes(shapes, threads)
        return shapes, rates

    def plan(self, membrane: str) -> Plan:
        edges = np.union1d(self.breaks, np.linspace(0, 1, 9))
        return Plan([membrane], 1e-8, edges, 15, np.linspace(0, 1, 129))

    def account(self, units: Units, observed: Observed | None) -> Account:
        return Account()

    def skeleton(self, phase: float) -> Complexes:
        raise InputError("Only the cells of amoeboid.strokes have a skeleton.")

    def require_fit(self, period: float) -> None:
        """Refuse parameters that make no stroke."""

    def to_record(self) -> dict[str, Any]:
        """Everything that defines it, for JSON."""
        raise NotImplementedError

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """The inverse of to_record. A damaged record raises InputError or KeyError."""
        raise NotImplementedError


def checked_breaks(value: object) -> Reals:
    """Phases from a saved file that rise from 0 to 1."""
    breaks = checks.reals(value, "breaks")
    if (
        breaks.ndim != 1
        or len(breaks) < 2
        or (breaks[0], breaks[-1]) != (0, 1)
        or np.diff(breaks).min() < 1e-15
    ):
        raise InputError("The breaks must rise from 0 to 1.")
    limits.require_at_most(len(breaks), limits.FRAMES, "Breaks", "Split the stroke.")
    return breaks
