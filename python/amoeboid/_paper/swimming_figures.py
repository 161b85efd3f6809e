"""Figures 4 to 8: how the cells swim."""

from collections.abc import Callable, Sequence

import numpy as np

from .._base.units import MICROSCOPIC
from .._plots.canvas import BLUE, BODY, GREY, INK, ORANGE, label_axes, labelled, pairs
from .._swimming.run import Run
from .sheet import Sheet, panels
from .study import STUB_AND_CAP, Series, Study, rod_size

_MEASURES = (
    "mean speed (μm/min)",
    labelled("mean power", MICROSCOPIC.of("power")),
    labelled("performance", MICROSCOPIC.of("performance")),
    "mean area (μm²)",
    "area change",
)
_PATH = ("time (s)", "centroid x (μm)", "centroid y (μm)", "heading (rad)")


def _measures(run: Run) -> tuple[float, ...]:
    return 60 * run.mean_speed, run.mean_power, run.performance, run.mean_area, run.area_change


def _trends(
    cells: dict[str, Series], names: Sequence[str], sizes: Callable[[float], Sequence[float]]
) -> Sheet:
    """Speed, power and performance against names[0]. `sizes` gives the other named columns."""
    figure, axes = panels((11.5, 3.4), 1, 3, 0.2, wspace=0.36)
    rows: list[Sequence[object]] = []
    for (cell, series), color, marker in zip(cells.items(), (ORANGE, BLUE), "os", strict=False):
        values = np.array([_measures(run) for run in series.values()])
        for ax, column in zip(axes, values.T, strict=False):
            ax.plot(list(series), column, color=color, marker=marker, markersize=4, label=cell)
        rows += [(cell, x, *sizes(x), *_measures(run)) for x, run in series.items()]
    for ax, measure in zip(axes, _MEASURES, strict=False):
        label_axes(ax, names[0], measure)
        ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
        ax.grid(alpha=0.25)
    if len(cells) > 1:
        axes[0].legend(loc="lower right")
    return Sheet(figure, ("cell", *names, *_MEASURES), rows)


def orders(study: Study) -> Sheet:
    """Speed, power and performance against the order N."""
    return _trends(study.by_order, ["order N"], lambda order: ())


def heights(study: Study) -> Sheet:
    """Speed, power and performance against the protrusions' greatest height."""
    names = ["protrusion height, wall to tip (μm)", "growth (μm)"]
    return _trends(study.by_height, names, lambda height: [round(height - STUB_AND_CAP, 12)])


def aspect_ratios(study: Study) -> Sheet:
    """Speed, power and performance against length over width."""
    names = ["aspect ratio", "length (μm)", "width (μm)"]
    return _trends({"rod": study.by_aspect_ratio}, names, rod_size)


def _path_rows(run: Run) -> list[list[float]]:
    return list(np.column_stack([run.times, pairs(run.centroid_path), run.heading]).tolist())


def race(study: Study) -> Sheet:
    """Three cells, each at the start and during its last protrusion."""
    figure, axes = panels((8.4, 7), 3, 1, hspace=0.38)
    rows: list[Sequence[object]] = []
    for ax, (name, run) in zip(axes, study.race.items(), strict=True):
        end = run.cycles * run.period
        run.shape_at(0).plot(ax, color=GREY, linestyle="--", linewidth=1, label="at the start")
        body, label = run.shape_at(end - 30).outline, f"at {(end - 30) / 60:g} min"
        ax.fill(*pairs(body).T, facecolor=BODY, edgecolor=INK, label=label)
        ax.plot(*pairs(run.centroid_path).T, color=ORANGE, label="centroid")
        ax.set(xlim=(-13, 60), ylim=(-9.5, 7.5), xlabel="x (μm)" if ax is axes[-1] else "")
        result = f"{abs(run.displacement):.1f} μm in {end / 60:g} min"
        ax.set_title(f"{name}: {result}, performance {run.performance:.4f} μm/pN", size="medium")
        rows += [(name, *row) for row in _path_rows(run)]
    axes[-1].legend(loc="center right")
    return Sheet(figure, ("cell", *_PATH), rows)


def circle(study: Study) -> Sheet:
    """One lap of the cell whose protrusions all pass along one side."""
    figure, ax = panels((6.6, 5.4), 1, 1)
    study.circling.plot(ax).set_title(
        f"Barry's cell with protrusions on one side, {study.circling.cycles} cycles", size="medium"
    )
    return Sheet(figure, _PATH, _path_rows(study.circling))
