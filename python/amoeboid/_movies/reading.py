"""Recognising a file of outlines and reading one cell from it."""

import contextlib
import dataclasses
import itertools
import logging
import math
import numbers
import re
import reprlib
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._base import InputError, checks
from .._base.display import printable
from .._base.files import PathLike, as_path
from .._base.progress import progress_bar
from .calibration import calibrate, doubt_about_scale
from .formats import read_track
from .formats.imagej import roi_files
from .formats.quimp import parameter_file
from .outlines import Outlines
from .screening import screen
from .track import PASS_FRAMES, Request, Source, Track, require_size


def read_outlines(
    path: PathLike,
    pixel_size: float | None = None,
    frame_interval: float | None = None,
    cell: str | int | None = None,
    *,
    frames: str | tuple[int | None, int | None] | slice | None = None,
    skip_bad_frames: bool = False,
    progress: bool = False,
) -> Outlines:
    """Read one cell's outlines from a segmented movie. The format is recognised by itself.

    Args:
        path: A table (CSV, TSV, text), napari shapes, AmoePy text, a zip or folder of ImageJ ROIs,
            a TIFF stack of masks or labels, TrackMate XML, a QuimP .snQP or WCON. A table or
            WCON may hold midlines.
        pixel_size: μm per pixel. It overrides the file's.
        frame_interval: Seconds per frame. It overrides the file's.
        cell: Which cell to read, if there are several. The error for leaving it out lists them.
        frames: "A:B", (A, B) or a slice, in the file's own frame numbers. Both ends are included,
            and either may be left out.
        skip_bad_frames: Leave out bad frames, with a warning that names them.
        progress: Show a progress bar on standard error.

    Raises:
        InputError: The file cannot be read, is ambiguous, or has frames that cannot be used.
    """
    file = as_path(path)
    if pixel_size is not None:
        pixel_size = checks.positive(pixel_size, "pixel_size")
    if frame_interval is not None:
        frame_interval = checks.positive(frame_interval, "frame_interval")
    skip = checks.flag(skip_bad_frames, "skip_bad_frames")
    request = Request(
        _cell_name(cell), *_frame_range(frames), None not in (pixel_size, frame_interval)
    )

    with _explained(file), np.errstate(all="ignore"):
        with (
            progress_bar(
                f"Reading {printable(file.name)}", checks.flag(progress, "progress")
            ) as report,
            _library_complaints() as complaints,
        ):
            track = read_track(Source(file), dataclasses.replace(request, report=report))
        track.warnings += complaints
        _keep_range(track, request)
        calibrate(track, pixel_size, frame_interval)
    with _explained(file, foreign=False), np.errstate(all="ignore"):
        outlines = screen(track, skip_bad_frames=skip, source=str(file))
    if pixel_size is None and outlines.units.length == "μm" and not outlines.midlines:
        notes = (*doubt_about_scale(outlines.diameter), *outlines.notes)
        outlines = dataclasses.replace(outlines, notes=notes)
    return outlines


def companions(path: PathLike) -> list[Path]:
    """All the files that reading `path` may use, beginning with itself."""
    file = as_path(path)
    with _explained(file):
        if file.is_dir():
            return [file, *roi_files(file)]
        parameters = parameter_file(file)
    return [file] if parameters in (None, file) else [file, parameters]


def _cell_name(cell: object) -> str | None:
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, numbers.Integral) and not isinstance(cell, bool) and abs(int(cell)) < 1e40:
        return str(cell)
    raise InputError("cell must be a name or a whole number.")


def _frame_range(frames: object) -> tuple[float, float]:
    ends: object = (None, None) if frames is None else frames
    if isinstance(frames, slice) and frames.step is None:
        ends = (frames.start, frames.stop)
    elif isinstance(frames, str) and (
        match := re.fullmatch(r"\s*(-?\d{1,18})?\s*:\s*(-?\d{1,18})?\s*", frames)
    ):
        ends = [end and int(end) for end in match.groups()]
    if isinstance(ends, tuple | list) and len(ends) == 2:
        first, last = (
            default if end is None else checks.real(end, "Each end of frames")
            for end, default in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if first <= last and not (first % 1 > 0 or last % 1 > 0):
            return first, last
    raise InputError(
        f"Give {PASS_FRAMES} as the first and last frame, such as 10:50, 10: or :50, "
        f"not {reprlib.repr(frames)}."
    )


def _keep_range(track: Track, request: Request) -> None:
    found = [frame.number for frame in track.frames]
    track.frames = [frame for frame in track.frames if request.wants(frame.number)]
    if not track.frames:
        problem = (
            f"None of the cell's frames, {min(found)}–{max(found)}, is in the range asked for."
            if found
            else "There are no outlines in it, or none in the frames asked for."
        )
        raise InputError(" ".join([problem, *track.notes]))
    require_size(track.frames)
    for before, after in itertools.pairwise(track.frames):
        if after.number <= before.number:
            raise InputError(f"Frame {after.number} is repeated or out of order.")


@contextlib.contextmanager
def _explained(path: Path, foreign: bool = True) -> Iterator[None]:
    """Name the file in our errors. With `foreign`, also turn others' errors into ours."""
    try:
        yield
    except InputError as error:
        raise type(error)(printable(f"{path}: {error}")) from None
    except OSError as error:
        raise InputError(printable(f"Cannot read {path}: {error.strerror or error}.")) from None
    except Exception as error:  # The parsers of zip, TIFF, ROI and XML raise all kinds.
        if not foreign:
            raise
        cause = f"{type(error).__name__}: {error}"[:200]
        raise InputError(printable(f"{path}: It is damaged or cut off ({cause}).")) from error


@contextlib.contextmanager
def _library_complaints() -> Iterator[list[str]]:
    """Collect what tifffile and roifile only log, as when they read round a damaged part."""
    complaints: list[str] = []
    thread = threading.get_ident()

    def collect(record: logging.LogRecord) -> bool:
        if threading.get_ident() != thread or record.levelno < logging.WARNING:
            return True
        if not complaints:
            text = printable(record.getMessage()[:200])
            complaints.append(f"The file is damaged, and frames may be missing ({text}).")
        return False

    loggers = [logging.getLogger(name) for name in ("tifffile", "roifile")]
    for logger in loggers:
        logger.addFilter(collect)
    try:
        yield complaints
    finally:
        for logger in loggers:
            logger.removeFilter(collect)
