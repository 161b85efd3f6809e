"""What a reader is asked for, and the raw outlines that it hands back."""

import enum
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .. import _limits
from .._checks import Complexes
from .._display import spans
from .._progress import Report, silent

PASS_FRAMES = 'frames="A:B" (--frames A:B)'


class Severity(enum.Enum):
    """What a finding means for its frame."""

    MENDED = enum.auto()  # noted
    CAVEAT = enum.auto()  # warned of, but the frame is sound
    DOUBTFUL = enum.auto()  # warned of, or skipped on request
    UNUSABLE = enum.auto()  # stops the reading, or is skipped on request


Finding = tuple[Severity, str]


@dataclass
class Frame:
    """One outline as its file gives it."""

    number: int
    points: Complexes
    time: float | None = None
    findings: list[Finding] = field(default_factory=list)
    area: float = math.nan  # known once the outline has been mended

    def has(self, *severities: Severity) -> bool:
        """Whether anything of these severities was found."""
        return any(severity in severities for severity, _ in self.findings)


@dataclass
class Track:
    """One cell's frames, in order, and what the file says of their scale.

    `pixel` and `image` (the left, top, right and bottom edges, infinite where unknown) are in the
    units of the points. `counted` says that the file has times but no frame numbers, and `filmed`
    that the points are an image's coordinates.
    """

    frames: list[Frame]
    length_unit: str = "px"
    time_unit: str = "frame"
    pixel: float | None = 1.0
    image: tuple[float, float, float, float] = (-math.inf, -math.inf, math.inf, math.inf)
    counted: bool = False
    filmed: bool = True
    cell: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    """The cell and the frames that the user wants."""

    cell: str | None = None
    first: float = -math.inf
    last: float = math.inf
    report: Report = silent

    def wants(self, number: float) -> bool:
        """Whether a frame is in the range."""
        return self.first <= number <= self.last


def require_frames(count: int) -> None:
    """Refuse a movie of too many frames."""
    _limits.require_at_most(count, _limits.FRAMES, "Frames", "Split the movie.")


def require_points(count: int) -> None:
    """Refuse an outline of too many points."""
    _limits.require_at_most(count, _limits.OUTLINE_POINTS, "Points in an outline", "Thin them.")


def require_total_points(count: int) -> None:
    """Refuse a movie of too many points."""
    _limits.require_at_most(count, _limits.POINTS, "Points in all outlines", "Split the movie.")


def require_size(frames: Sequence[Frame]) -> None:
    """Refuse a movie that is past any of the three limits above."""
    sizes = [len(frame.points) for frame in frames]
    require_frames(len(sizes))
    require_points(max(sizes, default=0))
    require_total_points(sum(sizes))


def name_frames(numbers: Iterable[int]) -> str:
    """Frames by their numbers: "frame 3" or "frames 3, 7–9"."""
    distinct = set(numbers)
    return f"frame{'s' if len(distinct) > 1 else ''} {spans(distinct)}"
