"""The formats of outlines: a module for each, and the one table of them.

A module imports its heavy libraries only when it reads, so that the table costs nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..._base import InputError
from ..track import Request, Source, Track
from . import amoepy, imagej, masks, quimp, tables, trackmate, wcon


class Format(NamedTuple):
    """`read` is the reader, or else the sentence that says what to give instead."""

    name: str
    recognises: Callable[[Source], object]
    read: Callable[[Source, Request], Track] | str


# The first that recognises a file reads it.
FORMATS = (
    Format("ImageJ ROIs", imagej.recognises, imagej.read),
    Format("a TIFF stack of masks", masks.recognises, masks.read),
    Format(
        "a single ROI",
        lambda file: file.head.startswith(b"Iout"),
        "Name the folder or the zip that holds all of them.",
    ),
    Format(
        "QuimP's file of parameters",
        lambda file: file.path.suffix.lower() == ".paqp",
        "Name the .snQP file beside it.",
    ),
    Format("empty", lambda file: file.is_text and not file.text.strip(), "Save it again."),
    Format("TrackMate XML", trackmate.recognises, trackmate.read),
    Format("WCON", wcon.recognises, wcon.read),
    Format("QuimP .snQP", quimp.recognises, quimp.read),
    Format("AmoePy text", amoepy.recognises, amoepy.read),
    Format("a table of frame, x and y (napari's too)", tables.recognises, tables.read),
)


def read_track(file: Source, request: Request) -> Track:
    """Read a file in whichever format it has."""
    for name, recognises, read in FORMATS:
        if recognises(file):
            if isinstance(read, str):
                raise InputError(f"It is {name}. {read}")
            return read(file, request)
    known = "; ".join(entry.name for entry in FORMATS if callable(entry.read))
    start = f" It starts with {file.text.strip()[:60]!r}." if file.text else ""
    raise InputError(f"Its format is not one that amoeboid reads: {known}.{start}")
