"""How a cell or micro-robot swims by changing shape in 2D Stokes flow."""

from . import strokes
from ._control import ControlMatrices, Gradients, control_matrices, gradients
from ._core import version as __version__
from ._errors import (
    AmoeboidError,
    AmoeboidWarning,
    ConvergenceError,
    CrowdingError,
    InputError,
    InvalidShapeError,
)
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
