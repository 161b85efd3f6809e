"""How a cell or micro-robot swims by changing shape in 2D Stokes flow."""

import importlib
from typing import TYPE_CHECKING

import numpy as np  # noqa: F401

from ._core import version as __version__
from ._errors import (
    AmoeboidError,
    AmoeboidWarning,
    ConvergenceError,
    CrowdingError,
    InputError,
    InvalidShapeError,
)

if TYPE_CHECKING:
    from . import strokes
    from ._control import ControlMatrices, Gradients, control_matrices, gradients
    from ._exterior_map import ExteriorMap, exterior_map
    from ._flow import Flow, solve
    from ._motion import Motions, solve_many
    from ._optimize.optimize import optimize_stroke
    from ._optimize.optimum import Optimum
    from ._outlines.movie import Outlines
    from ._outlines.reading import read_outlines
    from ._shape import Shape
    from ._stroke import Stroke, load_stroke
    from ._sweep.sweep import sweep
    from ._sweep.table import SweepTable
    from ._swimming.run import Run
    from ._swimming.swim import swim
    from ._units import Units

__all__ = [
    "AmoeboidError",
    "AmoeboidWarning",
    "ControlMatrices",
    "ConvergenceError",
    "CrowdingError",
    "ExteriorMap",
    "Flow",
    "Gradients",
    "InputError",
    "InvalidShapeError",
    "Motions",
    "Optimum",
    "Outlines",
    "Run",
    "Shape",
    "Stroke",
    "SweepTable",
    "Units",
    "__version__",
    "control_matrices",
    "exterior_map",
    "gradients",
    "load_stroke",
    "optimize_stroke",
    "read_outlines",
    "solve",
    "solve_many",
    "strokes",
    "sweep",
    "swim",
]

# Importing the package loads NumPy and the core. Each of these loads its module on first use.
_HOMES = {
    "ControlMatrices": "_control",
    "ExteriorMap": "_exterior_map",
    "Flow": "_flow",
    "Gradients": "_control",
    "Motions": "_motion",
    "Optimum": "_optimize.optimum",
    "Outlines": "_outlines.movie",
    "Run": "_swimming.run",
    "Shape": "_shape",
    "Stroke": "_stroke",
    "SweepTable": "_sweep.table",
    "Units": "_units",
    "control_matrices": "_control",
    "exterior_map": "_exterior_map",
    "gradients": "_control",
    "load_stroke": "_stroke",
    "optimize_stroke": "_optimize.optimize",
    "read_outlines": "_outlines.reading",
    "solve": "_flow",
    "solve_many": "_motion",
    "sweep": "_sweep.sweep",
    "swim": "_swimming.swim",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "strokes":
            return importlib.import_module(".strokes", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]
