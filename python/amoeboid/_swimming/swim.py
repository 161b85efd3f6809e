"""Swimming a stroke."""

import dataclasses
import math
from functools import partial

from .._base import checks, limits, warn
from .._base.errors import collected_warnings
from .._base.progress import progress_bar
from .._base.threads import thread_count, using_threads
from .._stokes.batches import MEMBRANES
from .._stokes.curves import UNBOUNDED
from .._strokes.stroke import Stroke, account
from . import cautions
from .cycle import Cycle, solve_cycles
from .run import Run

_AREA_CHANGE = 0.1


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
        membrane: "conformal", "uniform" or "material"; None takes the stroke's own default.
        viscosity: μ. It scales the power and nothing else.
        tol: The relative error allowed in displacement, rotation and work. None means 1e-8 for
            Laurent shapes, 1e-6 for smooth curves, 1e-4 with corners and 1e-3 for movies. A run
            that misses it warns.
        threads: None uses all cores. No digit depends on it.
        progress: Show a progress bar.
    """
    checks.instance(stroke, "stroke", Stroke)
    cycles = checks.integer(cycles, "cycles", 1, limits.CYCLES)
    chosen = checks.choice(stroke.membrane if membrane is None else membrane, "membrane", MEMBRANES)
    viscosity, cores = checks.positive(viscosity, "viscosity"), thread_count(threads)
    kind = stroke.kind.for_membrane(chosen)
    if kind is not stroke.kind:
        stroke = dataclasses.replace(stroke, kind=kind, membrane=chosen)
    plan, told, asked = kind.plan(chosen), account(stroke), tol is not None
    tol, progress = checks.tolerance(tol if asked else plan.tol), checks.flag(progress, "progress")
    with using_threads(cores), progress_bar("Swimming", progress) as report:
        solved = solve_cycles(stroke, plan._replace(tol=tol), cores, report)
        mean_area = float(solved[0].weights @ solved[0].area)
        area_change = cautions.area_range(solved[0]) / mean_area
        doubt = kind.doubt(tol, partial(cautions.difference, solved[0]))
        compared, notes = cautions.surrogate(solved[0], viscosity) if membrane is None else ([], [])
    with collected_warnings() as doubts:
        notes += [text for label, text in doubt.remarks(tol, asked) if label == "note"]

    def run(cycle: Cycle, other: Run | None = None) -> Run:
        warnings, remarks = [], [*notes]
        if cycle.error > tol:
            warnings.append(
                f"The run missed its tolerance: the error estimate is {cycle.error:.1e}, above "
                f"tol={tol:g}. {told.limit}"
            )
        if area_change > _AREA_CHANGE:
            warnings.append(
                f"The area changes by {area_change:.1%} of its mean, more than {_AREA_CHANGE:.0%}: "
                f"the body acts as a source and sink of fluid.{told.area_cure}"
            )
        warnings += [UNBOUNDED] * math.isinf(cycle.work)
        (remarks if told.knows_roundness else warnings).extend(cautions.near_circle(cycle))
        return Run(
            stroke=stroke,
            cycles=cycles,
            membrane=cycle.membrane,
            viscosity=viscosity,
            error=cycle.error + doubt.error,
            mean_area=mean_area,
            area_change=area_change,
            warnings=(*warnings, *doubts, *compared),
            other_membrane=other,
            cycle=cycle,
            remarks=tuple(remarks),
        )

    result = run(solved[0], *map(run, solved[1:]))
    for message in result.warnings:
        warn(message)
    return result
