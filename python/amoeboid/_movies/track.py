"""What a reader is asked for, and the raw outlines that it hands back."""

import contextlib
import enum
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .._base import Complexes, InputError, Reals, lazy, limits
from .._base.display import spans
from .._base.progress import Report, silent
from .._base.text import encoding_of, read_text
from .._bodies.polygons import is_open

PASS_FRAMES = 'frames="A:B"'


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

    def copy(self) -> "Frame":
        """The same, to be calibrated and mended on its own."""
        return replace(self, findings=[*self.findings])

    def has(self, *severities: Severity) -> bool:
        """Whether anything of these severities was found."""
        return any(severity in severities for severity, _ in self.findings)


@dataclass
class Track:
    """One cell's frames, in order, and what the file says of their scale.

    `pixel` and `image` (the left, top, right and bottom edges, infinite where unknown) are in the
    units of the points. `counted` says that the file has times but no frame numbers, and `filmed`
    that the points are an image's coordinates. `radii` are those of midlines, as in Outlines.
    """

    frames: list[Frame]
    length_unit: str = "px"
    time_unit: str = "frame"
    pixel: float | None = 1.0
    image: tuple[float, float, float, float] = (-math.inf, -math.inf, math.inf, math.inf)
    counted: bool = False
    midlines: bool = False
    radii: Reals | None = None
    filmed: bool = True
    cell: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Source:
    """A file or folder, as the formats see it. A folder has no head, and binary data no text."""

    def __init__(self, path: Path) -> None:
        self.path, self.head = path, b""
        if not path.is_dir():
            path.stat()
            if not path.is_file():
                raise InputError(f"{path.name} is not an ordinary file.")
            with path.open("rb") as file:
                self.head = file.read(4096)
        self.is_text = path.is_file() and encoding_of(self.head) is not None
        self.is_collection = path.is_dir() or self.head.startswith((b"PK\3\4", b"PK\5\6"))

    @lazy
    def text(self) -> str:
        """The whole of it."""
        return read_text(self.path) if self.is_text else ""

    @lazy
    def members(self) -> dict[str, int]:
        """The files in a folder or a zip, with their sizes."""
        if self.path.is_dir():
            return {p.name: p.stat().st_size for p in sorted(self.path.iterdir()) if p.is_file()}
        if not self.is_collection:
            return {}
        with zipfile.ZipFile(self.path) as archive:
            return {m.filename: m.file_size for m in archive.infolist() if not m.is_dir()}

    def named(self, *suffixes: str) -> list[str]:
        """The members with these endings, but for hidden ones such as the shadows of macOS."""
        found = (name for name in self.members if name.lower().endswith(suffixes))
        return [name for name in found if not re.search(r"(?:^|/)\.(?!/)", name)]

    @contextlib.contextmanager
    def opened(self) -> Iterator[Callable[[str], bytes]]:
        """Yield the function that reads a member. It unpacks no more than the size in `members`."""
        if self.path.is_dir():
            yield lambda name: (self.path / name).read_bytes()
            return
        with zipfile.ZipFile(self.path) as archive:
            # Other methods are unpacked without regard to the size that the archive declares.
            if {m.compress_type for m in archive.infolist()} - {0, zipfile.ZIP_DEFLATED}:
                raise InputError("Its compression is unusual. Unpack it and name the folder.")

            def read(name: str) -> bytes:
                with archive.open(name) as stream:
                    return stream.read(self.members[name] + 1)

            yield read


@dataclass(frozen=True)
class Request:
    """The frames and the channel that the user wants, and the calibration that they give."""

    first: float = -math.inf
    last: float = math.inf
    channel: int | None = None
    pixel_size: float | None = None
    frame_interval: float | None = None
    report: Report = silent

    def wants(self, number: float) -> bool:
        """Whether a frame is in the range."""
        return self.first <= number <= self.last


def mostly_open(frames: Sequence[Frame]) -> bool:
    """Whether frames that do not say what they are hold midlines. A worm may coil in some."""
    some = [frame.points for frame in frames[:: 1 + len(frames) // 200] if len(frame.points)]
    return 2 * sum(map(is_open, some)) > len(some)


def profile(lines: Iterable[tuple[Complexes, Reals]]) -> Reals | None:
    """The median over midlines of a value at each point, at even steps from the head."""
    rows = []
    for points, values in lines:
        along = np.append(0, np.cumsum(np.abs(np.diff(points))))
        if np.isfinite([along, values]).all() and along[-1] > 0:
            rows.append(np.interp(np.linspace(0, along[-1], 33), along, values))
    return np.median(rows, axis=0) if rows else None


def require_frames(count: int) -> None:
    """Refuse a movie of too many frames."""
    limits.require_at_most(count, limits.FRAMES, "Frames", "Split the movie.")


def require_points(count: int) -> None:
    """Refuse an outline of too many points."""
    limits.require_at_most(count, limits.OUTLINE_POINTS, "Points in an outline", "Thin them.")


def require_total_points(count: int) -> None:
    """Refuse a movie of too many points."""
    limits.require_at_most(count, limits.POINTS, "Points in all outlines", "Split the movie.")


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
