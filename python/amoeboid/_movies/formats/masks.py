"""TIFF stacks of masks or labels, traced between the pixels."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import Complexes, InputError, limits
from ..._bodies.polygons import area, centre, diameter
from ..track import Frame, Request, Source, Track, name_frames, require_points, require_total_points
from ..tracking import LARGE_PIECE, choose_cell, division_note, end_at_division, follow, leftovers
from .tiff_stack import Stack

_NOT_MASKS = "It holds grey levels, not masks or labels. Segment or threshold the movie first."


def recognises(file: Source) -> bool:
    """Whether it is a TIFF, plain or big."""
    return file.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def read(source: Source, request: Request) -> Track:
    """Frames are numbered from 1, as in ImageJ, and pixels are centred on whole numbers."""
    from tifffile import TiffFile

    with TiffFile(
        source.path, is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False
    ) as file:
        stack = Stack(file)
        track = Track([])
        numbers = [number for number in range(1, stack.count + 1) if request.wants(number)]
        if not numbers:
            raise InputError(f"None of its frames, 1–{stack.count}, is in the range asked for.")
        labels, background = _survey(stack, numbers, request)
        if background:
            track.notes.append(f"Pixels of value {background} fill the border: the background.")
        track.cell = choose_cell(labels, request.cell) if len(labels) != 1 else None
        label = track.cell or next(iter(labels))
        alone = len(labels) == 1
        if not alone:
            numbers = list(range(labels[label][0], labels[label][-1] + 1))

        groups, total = [], 0
        for done, number in enumerate(numbers):
            request.report(len(numbers) + done, 2 * len(numbers))
            groups.append(_trace(stack.image(number - 1) == int(label), number))
            require_total_points(total := total + sum(len(piece.points) for piece in groups[-1]))
        if alone:
            # In a plain mask, `cell` counts the objects of the first frame, if it has several.
            several = len(groups[labels[label][0] - numbers[0]]) > 1
            if request.cell is not None and not several:
                track.cell = choose_cell(labels, request.cell)
            follow(itertools.chain(*groups), Request(request.cell if several else None), track)
        else:
            end_at_division(groups, track)
            _check_identity(track, labels)
        _apply_scale(track, stack)
    return track


def _survey(
    stack: Stack, numbers: Sequence[int], request: Request
) -> tuple[dict[str, list[int]], int]:
    """The frames in which each label appears, and the background's value."""
    labels: dict[int, list[int]] = {}
    border: Counter[int] = Counter()
    for done, number in enumerate(numbers):
        request.report(done, 2 * len(numbers))
        image = stack.image(number - 1)
        changes = image[:, 1:] != image[:, :-1]
        values = np.unique(np.concatenate((image[:, 0], image[:, 1:][changes])))
        if values.dtype.kind not in "biuf" or not np.all(values % 1 == 0):
            raise InputError(_NOT_MASKS)
        if len(values) > 2 and changes.sum() > 0.75 * np.count_nonzero(image) > 100:
            raise InputError(_NOT_MASKS)
        rim = np.concatenate((image[0], image[-1], image[:, 0], image[:, -1]))
        border.update({int(v): n for v, n in zip(*np.unique(rim, return_counts=True), strict=True)})
        for value in values:
            labels.setdefault(int(value), []).append(number)
    background = 0 if len(labels) > 2 and 0 in border else border.most_common(1)[0][0]
    del labels[background]
    return {str(value): frames for value, frames in labels.items()}, background


def _trace(mask: NDArray[np.bool_], number: int) -> list[Frame]:
    """The outlines of a mask's large pieces; one empty outline if it has none."""
    from scipy import ndimage

    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return [Frame(number, np.empty(0, complex))]
    cropped = mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    pieces, count = ndimage.label(cropped, structure=np.ones((3, 3)))
    if count > limits.MASK_PIECES:
        raise InputError(f"Frame {number} is in {count:,} pieces. Clean the noise from the masks.")
    sizes = np.bincount(pieces.ravel())[1:]
    large = sizes >= LARGE_PIECE * sizes.max()
    specks = sizes[~large]
    frames = []
    for index, (ys, xs) in enumerate(ndimage.find_objects(pieces)):
        if large[index]:
            outer, holes = _contour(pieces[ys, xs] == index + 1)
            corner = complex(columns[0] + xs.start, rows[0] + ys.start)
            # However many the specks, they are not a second cell.
            dropped = min(float(specks.sum()), 0.99 * LARGE_PIECE * sizes[index])
            findings = leftovers(float(sizes[index]), holes, dropped)
            frames.append(Frame(number, outer + corner, None, findings))
    return frames


def _contour(piece: NDArray[np.bool_]) -> tuple[Complexes, float]:
    """The outer contour of a connected piece at level 0.5, and the area of its holes."""
    from contourpy import contour_generator

    # A level just under 0.5 joins pixels that meet at a corner; rounding then restores 0.5.
    found: Any = contour_generator(z=np.pad(piece, 1), line_type="Separate").lines(0.5 - 1e-6)
    lines = [(np.rint(2 * line[:-1]) / 2 - 1) @ [1, 1j] for line in found]
    *holes, outer = sorted(lines, key=area)
    require_points(len(outer))
    return outer, sum(map(area, holes))


def _check_identity(track: Track, labels: dict[str, list[int]]) -> None:
    """End a label's track where it gives part of itself to a new one, and doubt it if it leaps."""
    births = {frames[0] for frames in labels.values()}
    present = [frame for frame in track.frames if frame.points.size]
    for index, (before, after) in enumerate(itertools.pairwise(present), 1):
        shrunk = (area(f.points) < 0.67 * area(before.points) for f in present[index : index + 3])
        if after.number in births and all(shrunk):
            track.frames = [frame for frame in track.frames if frame.number <= before.number]
            track.notes.append(division_note(before.number))
            present = present[:index]
            break
    else:
        first, last = labels[str(track.cell)][0], labels[str(track.cell)][-1]
        if first > min(births) or last < max(frames[-1] for frames in labels.values()):
            track.notes.append(f"Label {track.cell} begins in frame {first} and ends in {last}.")
    leaps = [
        after.number
        for before, after in itertools.pairwise(present)
        if abs(centre(after.points) - centre(before.points))
        > diameter(before.points) * (after.number - before.number)
    ]
    if leaps:
        track.warnings.append(
            f"Label {track.cell} leaps by more than the cell's diameter at {name_frames(leaps)}. "
            "If each frame was labelled afresh it may name different cells: track them first."
        )


def _apply_scale(track: Track, stack: Stack) -> None:
    scale = stack.scale()
    dx, dy = scale.width, scale.height
    if not dx * dy > 0:
        raise InputError(f"It gives its pixel size as {dx:g} × {dy:g}. Mend it there.")
    if abs(dy / dx - 1) > 1e-4:
        track.notes.append(
            f"Pixels are {dy / dx:.4g} times as tall as wide; their size is the width."
        )
    track.length_unit, track.time_unit, track.pixel = scale.length_unit, scale.time_unit, dx
    track.image = (-dx / 2, -dy / 2, (stack.width - 0.5) * dx, (stack.height - 0.5) * dy)
    for frame in track.frames:
        frame.points = frame.points.real * dx + 1j * dy * frame.points.imag
        frame.time = scale.times[frame.number - 1] if scale.times else None
