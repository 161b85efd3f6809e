"""Choosing one cell among a file's several, and following it where the file does not."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .._base import Complexes, InputError
from .._bodies.polygons import centre, diameter
from .track import PASS_FRAMES, Finding, Frame, Request, Severity, Track, name_frames

LARGE_PIECE = 0.25  # of a cell's area; anything smaller is a speck beside it
_MOST_LISTED = 30
_IN_PIECES = "The cell is in several large pieces"
_LASTING = 3  # frames for which a split must last to be a division


def list_cells(cells: Mapping[str, Sequence[int]]) -> str:
    """Cells with the range of their frames, for a message."""
    names = sorted(cells, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    listed = ", ".join(
        f"{name} (frames {min(cells[name])}–{max(cells[name])})" for name in names[:_MOST_LISTED]
    )
    return listed + (f" and {len(names) - _MOST_LISTED} more" if names[_MOST_LISTED:] else "")


def choose_cell(cells: Mapping[str, Sequence[int]], wanted: str | None, hint: str = "") -> str:
    """The wanted or only one of `cells`, which maps names to frame numbers."""
    if not cells:
        raise InputError("There are no outlines in it, or none in the frames asked for.")
    if wanted is None and len(cells) == 1:
        return next(iter(cells))
    if wanted is not None and wanted in cells:
        return wanted
    problem = "It holds several cells" if wanted is None else f"It has no cell {wanted!r}"
    raise InputError(f"{problem}. Pass cell=... with one of: {list_cells(cells)}.{hint}")


def require_only_cell(wanted: str | None) -> None:
    """Refuse a cell's name for a file with one unnamed cell, which counts as number 1."""
    if wanted not in (None, "1"):
        raise InputError("It holds one cell, which has no name. Leave out cell=...")


def follow(outlines: Iterable[Frame], request: Request, track: Track) -> None:
    """Fill `track` with one cell, from outlines that do not say whose they are.

    The cells are those of the first frame, numbered from the top of the image. Later, an outline
    belongs to the nearest outline of the frame before.
    """
    by_frame: dict[int, list[Frame]] = {}
    for outline in outlines:
        if request.wants(outline.number):
            by_frame.setdefault(outline.number, []).append(outline)
    groups = [by_frame[number] for number in sorted(by_frame)]
    if any(len(group) > 1 for group in groups):
        groups = _one_cell(groups, request.cell, track)
    else:
        require_only_cell(request.cell)
    end_at_division(groups, track)


def end_at_division(groups: Sequence[Sequence[Frame]], track: Track) -> None:
    """Fill `track` from the pieces of one cell in each frame. A split that lasts ends it."""
    whole_before = False
    for index, pieces in enumerate(groups):
        frame = pieces[0]
        if len(pieces) == 1:
            whole_before = True
        elif whole_before and all(len(later) > 1 for later in groups[index : index + _LASTING]):
            track.notes.append(division_note(track.frames[-1].number))
            return
        else:
            frame.findings.append((Severity.UNUSABLE, _IN_PIECES))
        track.frames.append(frame)


def division_note(last: int) -> str:
    """The note for a track that ends in a division."""
    return f"The cell divides after frame {last}, where its track ends."


def leftovers(area: float, holes: float, pieces: float) -> list[Finding]:
    """What it means to fill holes and drop detached pieces of these areas, in pixels."""
    tiny = max(6.0, 0.01 * area)
    findings = []
    if holes > tiny:
        findings.append((Severity.CAVEAT, "Holes of over 1% of the cell's area are filled"))
    elif holes:
        findings.append((Severity.MENDED, "Small holes are filled"))
    if pieces >= max(tiny, LARGE_PIECE * area):
        findings.append((Severity.UNUSABLE, _IN_PIECES))
    elif pieces > tiny:
        findings.append((Severity.CAVEAT, "Pieces of over 1% of the cell's area are left out"))
    elif pieces:
        findings.append((Severity.MENDED, "Specks are left out"))
    return findings


def _usable(points: Complexes) -> bool:
    return len(points) >= 3 and 0 < diameter(points) < np.inf


def _first_cell(outlines: list[Frame], wanted: str | None, track: Track) -> Frame:
    ordered = sorted(outlines, key=lambda o: (centre(o.points).imag, centre(o.points).real))
    names = [str(index + 1) for index in range(len(ordered))]
    if wanted in names:
        track.cell = wanted
        return ordered[names.index(wanted)]
    if wanted is None and len(ordered) == 1:
        return ordered[0]
    places = ", ".join(
        f"{name} (at x = {centre(outline.points).real:.0f}, y = {centre(outline.points).imag:.0f})"
        for name, outline in zip(names[:_MOST_LISTED], ordered, strict=False)
    )
    raise InputError(
        f"Frame {outlines[0].number} holds {len(ordered)} unnamed cells. Pass cell=... "
        f"with one of: {places}{', …' if names[_MOST_LISTED:] else ''}. For a cell that appears "
        f"later, start there with {PASS_FRAMES}."
    )


def _one_cell(groups: list[list[Frame]], wanted: str | None, track: Track) -> list[list[Frame]]:
    """The pieces of the wanted cell in each frame; an empty outline where it is not found."""
    from scipy.spatial import KDTree

    def places(outlines: Sequence[Frame]) -> list[tuple[float, float]]:
        return [(place.real, place.imag) for place in (centre(o.points) for o in outlines)]

    found: list[list[Frame]] = []
    ours: list[Frame] = []
    others: list[Frame] = []
    crowded = []
    for group in groups:
        present = [outline for outline in group if _usable(outline.points)]
        pieces = []
        if present and not ours:
            pieces = [_first_cell(present, wanted, track)]
        elif present:
            distances, nearest = KDTree(places(ours + others)).query(places(present))
            pieces = [
                outline
                for outline, distance, k in zip(present, distances, nearest, strict=True)
                if k < len(ours) and distance < diameter(ours[k].points)
            ]
        found.append(pieces or [Frame(group[0].number, np.empty(0, complex))])
        if present:
            ours = pieces or ours
            others = [outline for outline in present if all(outline is not p for p in pieces)]
            crowded += [group[0].number] if others else []

    lost = [g[0].number for g in itertools.takewhile(lambda g: not g[0].points.size, found[::-1])]
    if lost and crowded:
        found = found[: -len(lost)]
        track.warnings.append(f"The cell is lost in {name_frames(lost)}, so its track ends before.")
    if crowded:
        (track.warnings if wanted is None else track.notes).append(
            f"There are other cells in {name_frames(crowded)}. The file does not tell them apart, "
            "so this one is followed by its position."
        )
    return found
