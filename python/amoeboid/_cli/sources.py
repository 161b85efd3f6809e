"""Turning the SOURCE of `amoeboid swim`, and the flags that go with it, into a stroke."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import strokes
from .._base import InputError
from .._movies.reading import companions, read_outlines
from .._strokes.file import looks_like_stroke
from .._strokes.stroke import Stroke, load_stroke

CELLS = {name: getattr(strokes, name) for name in strokes.__all__}


def _names(*functions: Callable[..., Any]) -> list[str]:
    return [name for one in functions for name in inspect.signature(one).parameters]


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
    known = _names(*CELLS.values(), read_outlines, Stroke.from_outlines)
    given = {name: options[name] for name in known if options.get(name) is not None}
    given.pop("threads", None)
    membrane = given.pop("membrane", None)

    def allow(names: list[str], kind: str) -> None:
        for name in given.keys() - names:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")

    if name := cell_name(source):
        skeleton = name in ("barry", "van_haastert")  # These pass their keywords on.
        allow(_names(strokes.amoeba if skeleton else CELLS[name]), f"the built-in {name}")
        stroke: Stroke = CELLS[name](**given)
        return stroke
    if looks_like_stroke(Path(source)):
        allow([], "a saved stroke")
        return load_stroke(source)
    allow(_names(read_outlines, Stroke.from_outlines), "a file of outlines")
    reading = {name: given.pop(name) for name in _names(read_outlines) if name in given}
    outlines = read_outlines(source, **reading, progress=True)
    return Stroke.from_outlines(outlines, **given, membrane=membrane, progress=True)
