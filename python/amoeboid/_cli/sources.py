"""Turning the SOURCE of `amoeboid swim`, and the flags that go with it, into a stroke."""

from pathlib import Path
from typing import Any

from .. import strokes
from .._errors import InputError
from .._outlines.reading import companions, read_outlines
from .._stroke import Stroke, load_stroke
from .._stroke_file import looks_like_stroke

CELLS = {name: getattr(strokes, name) for name in strokes.__all__}

_CELL_FLAGS = (
    *("length", "width", "height", "protrusion_width", "period"),
    *("order", "inflate", "sides", "grow", "closed"),
)
_READING_FLAGS = ("pixel_size", "frame_interval", "cell", "frames", "skip_bad_frames")
_FITTING_FLAGS = ("smoothing", "time_smoothing", "area", "order")


def cell_name(source: str) -> str | None:
    """The built-in cell that a word names, if any."""
    name = source.lower().replace("-", "_")
    return name if name in CELLS else None


def input_files(source: str) -> list[Path]:
    """The files that a source is read from."""
    if cell_name(source):
        return []
    path = Path(source)
    try:
        found = bool(source) and path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    if not found:
        raise InputError(
            f"{source!r} is neither a file nor a built-in cell ({', '.join(CELLS)})."
            " Check its spelling."
        )
    return [path] if looks_like_stroke(path) else companions(path)


def build_stroke(source: str, options: dict[str, Any]) -> Stroke:
    """The stroke. Options that are None were not given; one that does not apply is refused."""

    def given(names: tuple[str, ...]) -> dict[str, Any]:
        return {name: options[name] for name in names if options[name] is not None}

    def allow(names: tuple[str, ...], kind: str) -> None:
        for name in given(_CELL_FLAGS + _READING_FLAGS + _FITTING_FLAGS):
            if name not in names:
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag} does not apply to {kind}. Leave it out.")

    if name := cell_name(source):
        allow(_CELL_FLAGS, "a built-in cell")
        stroke: Stroke = CELLS[name](**given(_CELL_FLAGS))
        return stroke
    if looks_like_stroke(Path(source)):
        allow((), "a saved stroke")
        return load_stroke(source)
    allow(_READING_FLAGS + _FITTING_FLAGS, "a file of outlines")
    outlines = read_outlines(source, **given(_READING_FLAGS), progress=True)
    return Stroke.from_outlines(outlines, **given(_FITTING_FLAGS), progress=True)
