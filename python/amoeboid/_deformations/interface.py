"""What every kind of stroke provides."""

from typing import Any, ClassVar, Protocol, Self

from .._checks import Complexes, Reals


class Deformation(Protocol):
    """A shape that changes as the phase runs from 0 to 1."""

    kind: ClassVar[str]
    """Its name in a saved file."""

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

    def to_record(self) -> dict[str, Any]:
        """Everything that defines it, for JSON."""

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """The inverse of to_record. A damaged record raises InputError or KeyError."""
