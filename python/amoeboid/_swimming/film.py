"""Filming a run as a microscope's segmented movie: a TIFF stack of masks."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .. import _checks, _limits
from .._checks import Complexes
from .._errors import InputError
from .._files import TIFF_SUFFIXES, PathLike, atomic, check_output

if TYPE_CHECKING:
    from .run import Run

_FRAMES_PER_CYCLE = 64
_PIXELS_ACROSS = 120
_MARGIN = 5


def _mask(outline: Complexes, rows: int, columns: int) -> NDArray[np.uint8]:
    """The pixels whose centres lie inside an outline with sides shorter than a pixel."""
    after = np.roll(outline, -1)
    crosses = np.floor(outline.imag) != np.floor(after.imag)
    a, b = outline[crosses], after[crosses]
    row = np.floor(np.maximum(a.imag, b.imag))
    x = a.real + (row - a.imag) * (b - a).real / (b - a).imag
    crossings = np.zeros((rows, columns), np.uint8)
    np.add.at(crossings, (row.astype(int), np.ceil(x).astype(int)), 1)
    return np.asarray(np.cumsum(crossings, axis=1, dtype=np.uint8) % 2 * 255, np.uint8)


def film(run: "Run", path: PathLike, frames: int | None, pixel_size: float | None) -> None:
    """See Run.film."""
    import tifffile

    check_output(path, suffixes=TIFF_SUFFIXES)
    if frames is None:
        frames = run.cycles * _FRAMES_PER_CYCLE + 1
        _limits.require_at_most(frames, _limits.FRAMES, "Frames in the movie", "Film fewer cycles.")
    count = _checks.integer(frames, "frames", 2, _limits.FRAMES)
    times = np.linspace(0, run.cycles * run.period, count)
    if pixel_size is None:
        pixel_size = 2 * np.sqrt(run.mean_area / np.pi) / _PIXELS_ACROSS
    pixel = _checks.positive(pixel_size, "pixel_size")
    units = run.stroke.units
    if units.length == "μm" and not 1e-9 <= pixel <= 1e9:
        raise InputError(f"A TIFF holds a pixel_size from 1e-9 to 1e9 μm, not {pixel:g}.")

    # The view grows with each frame, so a movie that is too large is refused early. No shape is
    # kept, since all of them together could fill the memory.
    low, high, steps = np.full(2, np.inf), np.full(2, -np.inf), []
    cure = "Film fewer cycles or frames, or raise pixel_size."
    for t in times:
        points = run.shape_at(t).boundary(512) / pixel
        pairs = points.view(float).reshape(-1, 2)
        low, high = np.minimum(low, pairs.min(axis=0)), np.maximum(high, pairs.max(axis=0))
        columns, rows = (int(side) + 1 for side in high - low + 2 * _MARGIN)
        _limits.require_at_most(rows * columns, _limits.POINTS, "Pixels in a frame", cure)
        _limits.require_at_most(count * rows * columns, _limits.FILE_BYTES, "Pixels in all", cure)
        steps.append(np.abs(points - np.roll(points, 1)).max())
    corner = complex(*(low - _MARGIN))
    masks = (
        _mask(run.shape_at(t).boundary(512 * int(4 * step + 1)) / pixel - corner, rows, columns)
        for t, step in zip(times, steps, strict=True)
    )

    metadata = dict[str, object](axes="TYX")
    if units.length == "μm":
        metadata["unit"] = "micron"
    if units.time == "s":
        metadata["finterval"] = float(times[1])
    with atomic(path) as scratch:
        tifffile.imwrite(
            scratch,
            masks,
            shape=(count, rows, columns),
            dtype=np.uint8,
            imagej=True,
            compression="zlib",
            resolution=(1 / pixel, 1 / pixel) if "unit" in metadata else None,
            metadata=metadata,
        )
