"""The result of optimising a stroke."""

import math
from dataclasses import dataclass
from typing import Any

from .._base import public
from .._base.display import Rows, Summarised, plain, quantity
from .._strokes.stroke import Stroke
from .._swimming.run import Run


@public
@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Summarised):
    """The best stroke that `optimize_stroke` found.

    Attributes:
        run: `swim(stroke)`, which `drag` and `turning_drag` come from.
        objective: "drag" or "turning".
        converged: Whether the search came to rest at a local optimum. The stroke keeps its bounds
            either way.
        clearance: The least clearance that the stroke has at any instant.
        aspect_ratio: The greatest aspect ratio that the stroke has at any instant.
        harmonics: How many each coefficient has in time.
        iterations: The optimiser's steps, over all searches.
    """

    run: Run
    objective: str
    converged: bool
    clearance: float
    aspect_ratio: float
    harmonics: int
    iterations: int

    @property
    def stroke(self) -> Stroke:
        """The best stroke. It swims towards +x, or turns counter-clockwise."""
        return self.run.stroke

    @property
    def drag(self) -> float:
        """T ∫ power dt / (4πμ |displacement|²); infinite for a stroke that goes nowhere."""
        return self.run.drag

    @property
    def turning_drag(self) -> float:
        """T ∫ power dt / (4μ area rotation²); infinite for a stroke that does not turn.

        It is 1 for a disc that an outside torque turns.
        """
        run = self.run
        if abs(run.rotation) < 1e-6:
            return math.inf
        return run.mean_power * (run.period / run.rotation) ** 2 / (4 * run.mean_area)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, keyed by the attributes' names. Infinity is None."""
        names = ("objective", "drag", "turning_drag", "converged", "clearance", "aspect_ratio")
        record = {name: plain(getattr(self, name)) for name in (*names, "harmonics", "iterations")}
        return record | {"run": self.run.to_dict()}

    def _summary(self) -> tuple[str, Rows]:
        return summary(self)


def summary(best: Optimum) -> tuple[str, Rows]:
    """The title and rows that it prints."""
    run = best.run
    if best.objective == "drag":
        radii = abs(run.displacement) / math.sqrt(run.mean_area / math.pi)
        rows = [
            ("drag", quantity(best.drag, digits=5)),
            ("displacement", f"{radii:.4g} radii of the circle of equal area, per stroke"),
        ]
    else:
        rows = [
            ("turning drag", quantity(best.turning_drag, digits=5)),
            ("rotation", f"{run.rotation:.4g} rad ({math.degrees(run.rotation):.4g}°) per stroke"),
        ]
    verdict = "yes, to a local optimum" if best.converged else "NO"
    return best.stroke.name, [
        *rows,
        ("converged", f"{verdict}, after {best.iterations} iterations"),
        ("least clearance", quantity(best.clearance)),
        ("greatest aspect ratio", quantity(best.aspect_ratio)),
        ("order", str(run.order)),
        ("harmonics", str(best.harmonics)),
        ("membrane", run.membrane),
    ]
