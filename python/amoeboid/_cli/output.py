"""What the subcommands share: results on standard output, everything else on standard error."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from .._display import one_line
from .._errors import InputError
from .._files import check_output

JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


def say(message: str) -> None:
    """Print a message on standard error, as plain text."""
    print(one_line(message), file=sys.stderr)


def print_json(record: Any) -> None:
    """Print strict JSON on standard output."""
    print(json.dumps(record, indent=2, allow_nan=False))


def check_outputs(
    outputs: Iterable[tuple[Path | None, Sequence[str]]], inputs: Sequence[Path] = ()
) -> None:
    """Check each wanted (path, allowed suffixes) before any work, and that no two are the same."""
    seen = set()
    for path, suffixes in outputs:
        if path is None:
            continue
        place = os.path.realpath(check_output(path, inputs, suffixes))
        if place in seen:
            raise InputError(f"Two outputs are both named {path}. Give each its own name.")
        seen.add(place)
