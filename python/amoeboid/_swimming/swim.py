"""Swimming a stroke."""

import numpy as np

from .._base import Reals, checks, limits, warn
from .._base.errors import InvalidShapeError
from .._base.progress import progress_bar
from .._base.threads import thread_count, using_threads
from .._stokes.batches import MEMBRANES
from .._strokes.stroke import Stroke, account, instants, place
from .cycle import solve_cycles
from .run import Run

_AREA_CHANGE = 0.1
_MOST_ZOOMS = 12


def _area_range(stroke: Stroke, phases: Reals, area: Reals, threads: int) -> float:
    """max − min of the area, by zooming in on the two extreme samples."""
    for zoom in range(_MOST_ZOOMS):
        phases, order = np.unique(phases, return_index=True)
        area = area[order]
        extremes = np.array([area.argmin(), area.argmax()])
        around = np.clip([extremes - 1, extremes + 1], 0, len(phases) - 1)
        # Only an area that falls to zero stays this steep however closely one looks.
        if zoom >= 2 and area[around[:, 0]].max() < 2 * area.min():
            return float(area.max() - area.min())
        closer = np.linspace(phases[around[0]], phases[around[1]], 12)[1:-1].ravel()
        found = instants(stroke, closer, threads).geometry(threads).area
        phases, area = np.append(phases, closer), np.append(area, found)
    raise InvalidShapeError(
        f"{place(stroke, phases[area.argmin()])}: the body shrinks to nothing, as when a_1 passes "
        "through zero. Keep a_1 away from zero."
    )


def swim(
    stroke: Stroke,
    cycles: int = 1,
    membrane: str | None = None,
    viscosity: float = 1.0,
    tol: float | None = None,
    *,
    threads: int | None = None,
    progress: bool = False,
) -> Run:
    """Swim a stroke, in fluid at rest far away.

    Args:
        stroke: What the body does.
        cycles: How many periods. Only the first is solved; the rest are composed from it.
        membrane: "conformal" or "uniform"; None takes the stroke's own default.
        viscosity: μ. It scales the power and nothing else.
        tol: The relative error allowed in displacement, rotation and work. None means 1e-8, or
            1e-3 for measured outlines. A run that misses it warns.
        threads: None uses all cores. No digit depends on it.
        progress: Show a progress bar.
    """
    checks.instance(stroke, "stroke", Stroke)
    cycles = checks.integer(cycles, "cycles", 1, limits.CYCLES)
    chosen = checks.choice(stroke.membrane if membrane is None else membrane, "membrane", MEMBRANES)
    viscosity, cores = checks.positive(viscosity, "viscosity"), thread_count(threads)
    plan, told = stroke.kind.plan(chosen), account(stroke)
    tol = checks.tolerance(plan.tol if tol is None else tol)
    progress = checks.flag(progress, "progress")
    with using_threads(cores), progress_bar("Swimming", progress) as report:
        solved = solve_cycles(stroke, plan._replace(tol=tol), cores, report)
    nodes, series = solved[0].nodes, solved[0].series
    mean_area = float(solved[0].weights @ nodes.geometry.area)
    phases = np.append(nodes.phases, series.phases)
    area = np.append(nodes.geometry.area, series.geometry.area)
    area_change = _area_range(stroke, phases, area, cores) / mean_area

    def run(m: int, other: Run | None = None) -> Run:
        error = solved[m].error
        warnings = []
        if error > tol:
            warnings.append(
                f"The run missed its tolerance: the error estimate is {error:.1e}, above "
                f"tol={tol:g}. {told.limit}"
            )
        if area_change > _AREA_CHANGE:
            warnings.append(
                f"The area changes by {area_change:.1%} of its mean, more than {_AREA_CHANGE:.0%}: "
                f"the body acts as a source and sink of fluid.{told.area_cure}"
            )
        return Run(
            stroke=stroke,
            cycles=cycles,
            membrane=plan.membranes[m],
            viscosity=viscosity,
            error=error,
            mean_area=mean_area,
            area_change=area_change,
            warnings=tuple(warnings),
            other_membrane=other,
            cycle=solved[m],
        )

    result = run(0, *map(run, range(1, len(plan.membranes))))
    for message in result.warnings:
        warn(message)
    return result
