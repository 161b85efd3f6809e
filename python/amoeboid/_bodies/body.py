"""What a Shape and a Curve share."""

from typing import TYPE_CHECKING, Any

from .. import _plots
from .._base import Complexes, Units
from .._base.display import Summarised


class Body(Summarised):
    """An outline at one instant."""

    units: Units
    _moments: Any

    if TYPE_CHECKING:

        @property
        def center(self) -> complex: ...
        @property
        def size(self) -> float: ...
        @property
        def outline(self) -> Complexes: ...
        def boundary(self, n: int = 400) -> Complexes: ...

    @property
    def area(self) -> float:
        """The area within the outline."""
        return float(self._moments[0])

    @property
    def centroid(self) -> complex:
        """The centre of the area."""
        return complex(self._moments[1])

    def plot(self, ax: "_plots.Axes | None" = None, **style: Any) -> "_plots.Axes":
        """Draw the outline. `style` goes to matplotlib's `plot`."""
        return _plots.plot_outline(self.outline, self.units, ax, style)
