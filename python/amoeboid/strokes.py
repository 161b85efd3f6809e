"""The skeleton cells of Wang and Othmer, in μm and s."""

from typing import Any

from ._base import checks
from ._base.units import MICROSCOPIC
from ._strokes.skeleton import Skeleton
from ._strokes.stroke import Stroke

__all__ = ["amoeba", "barry", "van_haastert"]


def amoeba(
    length: float = 22,
    width: float = 4,
    height: float = 3,
    protrusion_width: float = 2,
    period: float = 90,
    order: int = 30,
    inflate: float = 1.05,
    sides: str = "both",
    grow: bool = True,
    closed: bool = False,
    *,
    name: str = "Amoeba",
) -> Stroke:
    """A rod that swims towards +x by sending protrusions from its front to its rear.

    Args:
        length: Of the body, in μm.
        width: Of the body, in μm.
        height: How far a protrusion grows, in μm. It starts as a stub 0.2 μm high with a round cap.
        protrusion_width: In μm.
        period: In s. With sides="alternate" it spans both protrusions.
        order: The order N at which the skeleton's map is cut.
        inflate: The factor on a_1 that smooths the cut map.
        sides: "both", "one" (on +y) or "alternate" (+y, then −y).
        grow: If False, the protrusions keep their full height.
        closed: Let the protrusions rise out of the wall and sink back into it. The paper's stroke
            instead ends with stubs at the rear and restarts with them at the front, at no cost.
        name: What summaries and pictures call it.
    """
    cell, period = Skeleton.from_record(locals()), checks.positive(period, "period")
    cell.require_fit(period)
    return Stroke(cell, period, name, MICROSCOPIC)


def barry(order: int = 30, **changes: Any) -> Stroke:
    """Barry's cell: 22 by 4 μm, with protrusions 3 μm high every 90 s. Takes amoeba's keywords."""
    return amoeba(order=order, **{"name": "Barry's cell", **changes})


def van_haastert(order: int = 30, **changes: Any) -> Stroke:
    """Van Haastert's cell: 25 by 6 μm, 1 μm high, every 60 s. Takes amoeba's keywords."""
    sizes: dict[str, Any] = {"length": 25, "width": 6, "height": 1, "period": 60}
    return amoeba(order=order, **{"name": "van Haastert's cell", **sizes, **changes})
