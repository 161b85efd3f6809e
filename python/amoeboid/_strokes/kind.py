"""What every kind of stroke provides. Runs, reports and pictures ask nothing else of it."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from .. import _core
from .._base import Complexes, InputError, Reals, Units, checks, limits
from .._base.display import Rows
from .._movies.fitting.observed import Observed
from .._plots.views import Trace
from .._stokes.doubt import Doubt
from .._stokes.instants import Instants
from .._stokes.shapes import Shapes

SERIES = np.linspace(0, 1, 129)


class Plan(NamedTuple):
    """How a stroke is swum unless the caller says otherwise."""

    kind: "Kind"
    """What is sampled."""
    membrane: str
    tol: float
    edges: Reals
    """Of the first panels in time."""
    nodes: int
    """Of the Gauss rule on each panel."""
    series: Reals
    """The phases of the time series."""
    width: int
    """The numbers in one instant."""
    scouts: bool = False
    """Whether the solver's cost follows its tolerance, so that a rough run to set it pays."""
    least: float = 1e-3
    """The share of the deformation that a smaller displacement is judged against."""
    beside: str | None = None
    """Another membrane, to show how much the model matters."""


@dataclasses.dataclass(frozen=True, eq=False)
class Account:
    """What a stroke adds to a run's summary, files and pictures.

    Attributes:
        record: More keys for the JSON.
        frames: The number of the frame at each break.
        observed: The motion that was seen, at the phases of the time series, to compare runs with.
        cyclic: Whether it is meant to repeat, so that even one cycle must say if it does not close.
        warns_near_circle: Whether an ill-conditioned heading is a warning, or only a note.
        y_down: Whether pictures have y running down.
        caption: Follows the name in a picture's title, with {} for the membrane.
        limit: A sentence on what keeps a run from meeting a fine tolerance.
        closing_cure, area_cure: Advice to add if it does not close, or if its area changes much.
    """

    rows: Rows = dataclasses.field(default_factory=list)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    record: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    frames: Sequence[int] = ()
    observed: Sequence[Trace] = ()
    cyclic: bool = True
    warns_near_circle: bool = True
    y_down: bool = False
    caption: str = ", {} membrane"
    limit: str = "Rounding, or noise in the stroke, limits it."
    closing_cure: str = ""
    area_cure: str = ""


class Rivals(NamedTuple):
    """Each differs from the stroke by about one source of its error."""

    noisier: Sequence["Kind"]
    smoother: Sequence["Kind"]
    coarser: "Kind"
    finer: "Kind"
    """Joined in time by polynomials through fewer frames, and through more."""
    skipped: float
    """A length: how much the shape changes in the steps that are not swum."""


class Kind:
    """A shape that changes as the phase runs from 0 to 1."""

    name: ClassVar[str]
    """In a saved file."""

    membranes: ClassVar[tuple[str, ...]]
    """Those that it can be swum with."""
    observes: ClassVar[bool] = False
    """Whether its stroke has an Observed."""
    version: ClassVar[int] = 1
    """Of the first file format that has it."""

    if TYPE_CHECKING:  # Some kinds have these as fields, and others as properties.

        @property
        def order(self) -> int | None:
            """The order of its shapes, if they are Laurent series."""

        @property
        def breaks(self) -> Reals:
            """The phases, from 0 to 1, between which it is smooth."""

        @property
        def error(self) -> float:
            """The relative error that its representation leaves in a run."""

    def sample(self, phases: Reals, threads: int) -> tuple[Complexes, Complexes]:
        """A row of coefficients or points for each phase, and their derivatives by the phase."""
        raise NotImplementedError

    def instants(self, phases: Reals, threads: int) -> Instants:
        """The same, for a solver."""
        raise NotImplementedError

    def closing_turn(self) -> float | None:
        """By how much the last shape is the first one turned; None if it is another shape."""
        raise NotImplementedError

    def for_membrane(
        self, membrane: str, observed: Observed | None
    ) -> tuple["Kind", Observed | None]:
        """What is swum with this membrane, and what was observed of that."""
        if membrane not in self.membranes:
            raise InputError(
                f"This stroke has no {membrane} membrane: {self.why_not()} Choose "
                f"{' or '.join(self.membranes)}."
            )
        return self, observed

    def why_not(self) -> str:
        raise NotImplementedError

    def doubt(self, tol: float, difference: Callable[["Kind"], float]) -> Doubt:
        """What the user's data leave open. `difference` swims another kind, and compares."""
        return Doubt()

    def rivals(self) -> Rivals | None:
        """Other strokes that fit the same measurements."""
        return None

    def original(self) -> "Kind | None":
        """If it stands in for a material body, that body, rough enough to swim quickly."""
        return None

    def plan(self, membrane: str) -> Plan:
        edges = np.union1d(self.breaks, np.linspace(0, 1, 9))
        return Plan(
            self,
            membrane,
            tol=1e-8,
            edges=edges,
            nodes=15,
            series=SERIES,
            width=(self.order or 0) + 2,
        )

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


class Laurent(Kind):
    """A kind whose shapes are Laurent series."""

    membranes: ClassVar[tuple[str, ...]] = ("conformal", "uniform")

    def instants(self, phases: Reals, threads: int) -> Shapes:
        shapes, rates = self.sample(phases, threads)
        _core.check_shapes(shapes, threads)
        return Shapes(shapes, rates)

    def closing_turn(self) -> float | None:
        shapes = self.sample(np.array([0.0, 1.0]), 1)[0]
        # Turn the labels σ so that a_1 > 0: that changes no outline.
        turns = np.exp(1j * np.angle(shapes[:, :1]) * np.arange(-1, shapes.shape[1] - 1))
        first, last = np.delete(shapes * turns, 1, axis=1)
        slack = max(1e-9, 10 * self.error) * abs(first[0])
        return 0.0 if np.abs(last - first).max() <= slack else None

    def why_not(self) -> str:
        return "it does not say which point is which. Stroke.from_points does."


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
