"""A flow's speed, pressure or vorticity as a coloured image."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from scipy.ndimage import distance_transform_edt

from .._base import Complexes, Reals, Units
from .._base.units import speed_unit
from .canvas import INK, add_colorbar, labelled
from .views import Fluid

FIELDS = ("speed", "pressure", "vorticity")


def pixels(low: complex, high: complex, count: int) -> Complexes:
    """The centres of about `count` square pixels that tile a box, in rows from the bottom."""
    size = high - low
    columns = int(np.clip(np.sqrt(count * size.real / size.imag), 4, count // 4))
    x, y = ((np.arange(n) + 0.5) / n for n in (columns, count // columns))
    return np.asarray(low + size.real * x + 1j * size.imag * y[:, None])


def sample(flow: Fluid, field: str, points: Complexes) -> Reals:
    """A field in the unit in which it is shown; NaN inside the body."""
    if field == "speed":
        return np.asarray(speed_unit(flow.units)[0] * np.abs(flow.velocity(points)))
    return np.asarray((flow.pressure if field == "pressure" else flow.vorticity)(points))


def scale_of(values: Any, share: float = 0.995) -> float:
    """The size that this share of the values stays under. Fields peak sharply at corners."""
    sizes = np.abs(values[np.isfinite(values)])
    return float(np.quantile(sizes, share) or sizes.max() or 1.0) if sizes.size else 1.0


def under_the_body(values: Reals) -> Reals:
    """Fill the body's pixels from their neighbours, or they would show as a staircase around it."""
    nearest = distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


def line_color(field: str) -> str:
    """A colour for streamlines and arrows that stands out from the field's colours."""
    return "white" if field == "speed" else INK


def draw_field(
    ax: Axes, field: str, values: Reals, box: tuple[complex, complex], top: float, units: Units
) -> AxesImage:
    """Draw the field's image, and its colour bar, which runs to `top`."""
    (low, high), signed = box, field != "speed"
    # Not imshow, which would turn an image's axes the right way up.
    image = AxesImage(ax, cmap="RdBu_r" if signed else "magma", interpolation="bilinear")
    image.origin = "lower"
    image.set_data(under_the_body(values))
    image.set_clim(-top * signed, top)
    ax.set_autoscale_on(False)
    image.set_extent((low.real, high.real, low.imag, high.imag))
    ax.add_image(image)
    unit = units.of(field) if signed else speed_unit(units)[1]
    add_colorbar(ax, image, labelled(field, unit), extend="both" if signed else "max")
    return image
