"""The sweeps whose half-finished files are kept in sweeps-1/.

A sweep is known by its function's code and by all that the code names, so leave these as they are.
"""

from pathlib import Path

import amoeboid as am
from amoeboid import Shape, Stroke, Units, exterior_map, load_stroke, swim

SAVED = Path(__file__).parent / "version-1"
CIRCLE, UNITS = Shape([4, 0, 0, 0]), Units("mm", "h")


def by_names(a):
    assert swim
    assert exterior_map
    return Stroke.from_coefficients(
        lambda t: CIRCLE.coefficients + a * t * am.Shape([2, 0, 1, 0]).coefficients, units=UNITS
    )


def sweeps():
    """By the file's name: the stroke, and the grid, of which the file has the first point."""
    kinds = ("skeleton", "chebyshev", "outlines")
    return {
        "barry": (am.strokes.barry, {"order": [10, 12], "sides": "one"}),
        "function": (by_names, {"a": [0.01, 0.02]}),
        **{kind: (load_stroke(SAVED / f"{kind}.json"), {"cycles": [1, 2]}) for kind in kinds},
    }
