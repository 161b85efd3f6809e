"""The whole figure of a run: its path, and its motion and power over time."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks import Complexes, Reals
from .._files import PICTURE_SUFFIXES, PathLike, check_output
from . import canvas
from .canvas import BLUE, INK, ORANGE, label_axes, labelled, pairs, speed_unit
from .paths import first_cycles, is_y_down, plot_run

if TYPE_CHECKING:
    from .._fitting.observed import Observed
    from .._swimming.run import Run


def _label_series(ax: Axes, run: "Run", name: str, unit: str) -> None:
    label_axes(ax, labelled("time", run.stroke.units.time), labelled(name, unit))
    ax.set_xlim(0, run.period)
    ax.grid(alpha=0.25)


def _modelled(run: "Run") -> Figure:
    figure = canvas.new_figure(9, 6.8)
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[3, 2]).flat
    plot_run(run, top.add_subplot())
    moving, working = bottom.subplots(1, 2)
    cycle, units = first_cycles(run), run.stroke.units
    factor, unit = speed_unit(units)
    for part, axis, color in zip(pairs(cycle.velocity).T, "xy", (ORANGE, BLUE), strict=True):
        moving.plot(cycle.times, factor * part, color=color, label=f"along the body's {axis}")
    moving.legend(fontsize="small")
    _label_series(moving, run, "velocity", unit)
    working.plot(cycle.times, cycle.power, color=ORANGE)
    working.set_ylim(bottom=0)
    _label_series(working, run, "power", units.of("power"))
    return figure


def _filmed(run: "Run", observed: "Observed") -> Figure:
    figure = canvas.new_figure(12, 8.4)
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[5, 3]).flat
    shapes, paths = top.subplots(1, 2)
    turning, moving, working = bottom.subplots(1, 3)
    units, times = run.stroke.units, first_cycles(run).times
    factor, unit = speed_unit(units)
    plot_run(run, shapes)
    canvas.plane(paths, units, is_y_down(run)).set_adjustable("datalim")

    def draw(path: Complexes, heading: Reals, **style: Any) -> None:
        paths.plot(*pairs(path).T, marker="o", markersize=5, markevery=[-1], **style)
        turning.plot(times, np.degrees(heading), **style)
        # From frame to frame for all three, so that like is compared with like.
        speed = factor * np.abs(np.diff(path)) / np.diff(times)
        moving.plot((times[1:] + times[:-1]) / 2, speed, **style)

    draw(observed.path, observed.heading, color=INK, linewidth=1, label="observed")
    for model, color, width in ((run.other_membrane, BLUE, 0.9), (run, ORANGE, 1.5)):
        if model is not None:
            cycle = first_cycles(model)
            style: dict[str, Any] = {"color": color, "linewidth": width}
            path = cycle.centroid_path - cycle.centroid_path[0] + observed.path[0]
            draw(path, cycle.heading, label=f"predicted, {model.membrane} membrane", **style)
            working.plot(times, cycle.power, **style)
    paths.plot(*pairs(observed.path[0]), "o", color=INK, markerfacecolor="white", markersize=6)
    paths.set_title("Path of the centroid, from the open dot", fontsize="medium")
    bottom.legend(handles=paths.get_legend_handles_labels()[0], loc="outside upper center", ncols=3)
    sense = "clockwise" if is_y_down(run) else "counter-clockwise"
    _label_series(turning, run, "heading", f"°, {sense}")
    _label_series(moving, run, "speed of the centroid", unit)
    _label_series(working, run, "power", units.of("power"))
    for ax in (moving, working):
        ax.set_ylim(bottom=0)
    return figure


def run_figure(run: "Run") -> Figure:
    """The shapes along the path, over the series of one cycle. A movie's has the observed too."""
    observed = run.stroke.observed
    return _modelled(run) if observed is None else _filmed(run, observed)


def save_run(run: "Run", path: PathLike) -> None:
    """Write a run's figure atomically, in the format that the suffix names."""
    check_output(path, suffixes=PICTURE_SUFFIXES)
    canvas.save(run_figure(run), path)
