"""The picture of a flow."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from numpy.typing import ArrayLike

from .._base import InputError, checks
from .._base.display import printable, quantity
from . import fields
from .canvas import BACKING, BODY, GREEN, INK, PLAIN, pairs, plane, show_box
from .views import Fluid
from .walls import box_with, draw_walls

_PIXELS = 60_000
_ARROWS = 90


def _box(extent: ArrayLike) -> tuple[complex, complex]:
    edges = checks.reals(extent, "extent")
    if edges.shape == (4,):
        low, high = complex(*edges[::2]), complex(*edges[1::2])
        if min((high - low).real, (high - low).imag) > 1e-8 * np.abs(edges).max():
            return low, high
    raise InputError(
        "extent must be (x_min, x_max, y_min, y_max), each maximum clearly above its minimum."
    )


def _draw_traction(ax: Axes, flow: Fluid, length: float) -> None:
    """Arrows at even steps along the outline, with a key for one that is `length` long."""
    assert flow.boundary and flow.traction
    points = flow.boundary(_ARROWS * 64)
    arc = np.cumsum(np.abs(np.diff(points)))
    chosen = np.searchsorted(arc, arc[-1] * (np.arange(_ARROWS) + 0.5) / _ARROWS)
    force = np.nan_to_num(flow.traction(len(points))[chosen])
    key = float(f"{fields.scale_of(force, 0.9):.1g}")
    arrows = ax.quiver(
        *pairs(points[chosen]).T,
        *pairs(force / key).T,
        angles="xy",
        scale_units="xy",
        scale=1 / length,
        color=GREEN,
        width=0.0035,
        zorder=4,
    )
    label = printable(f"traction, {quantity(key, flow.units.of('pressure'))}")
    legend = ax.quiverkey(arrows, 0.9, 0.06, 1, label, labelpos="W", zorder=5)
    legend.text.set(bbox=BACKING, **PLAIN)


def plot_flow(
    flow: Fluid, ax: Axes | None, field: str, traction: bool, extent: ArrayLike | None
) -> Axes:
    """Streamlines over a field, and the body on top."""
    checks.choice(field, "field", fields.FIELDS)
    checks.flag(traction, "traction")
    bodies, capacity = [flow.outline, *flow.others], flow.size
    box = box_with(flow.walls, np.concatenate(bodies), capacity) if extent is None else _box(extent)
    ax = plane(ax, flow.units)
    points = fields.pixels(*box, _PIXELS)
    values = fields.sample(flow, field, points)
    fields.draw_field(ax, field, values, box, fields.scale_of(values), flow.units)
    show_box(ax, *box)

    # Traced, since contours of the stream function would break at its cut while the area changes.
    velocity = flow.velocity(points)
    if np.any(np.abs(velocity) > 0):
        velocity = np.ma.masked_invalid(velocity / fields.scale_of(velocity))
        rows, columns = points.shape
        ax.streamplot(
            np.linspace(points[0, 0].real, points[0, -1].real, columns),
            np.linspace(points[0, 0].imag, points[-1, 0].imag, rows),
            velocity.real,
            velocity.imag,
            density=tuple(np.clip(np.array([columns, rows]) / 170, 0.2, 4)),
            color=to_rgba(fields.line_color(field), 0.65),
            linewidth=0.6,
            arrowsize=0.7,
        )
    draw_walls(ax, flow.walls, box)
    for body in bodies:
        ax.fill(*pairs(body).T, facecolor=BODY, edgecolor=INK, linewidth=1.2, zorder=3)
    if traction:
        _draw_traction(ax, flow, 0.3 * min(capacity, abs(box[1] - box[0]) / 6))
    return ax
