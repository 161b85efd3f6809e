"""Swimming a stroke."""

from functools import partial

import numpy as np

from .. import _checks, _core, _limits
from .._checks import Reals
from .._errors import InvalidShapeError, warn
from .._motion import MEMBRANES
from .._progress import progress_bar
from .._stroke import Stroke
from .instants import solve_instants, valid_samples
from .integration import integrate
from .run import Cycle, Run

_SERIES_STEPS = 128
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
        found = _core.areas_and_centroids(valid_samples(stroke, closer, threads)[0], threads)[0]
        phases, area = np.append(phases, closer), np.append(area, found)
    raise InvalidShapeError(
        f"{stroke._place(phases[area.argmin()])}: the body shrinks to nothing, as when a_1 passes "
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
    _checks.instance(stroke, "stroke", Stroke)
    cycles = _checks.integer(cycles, "cycles", 1, _limits.CYCLES)
    chosen = _checks.choice(
        stroke.membrane if membrane is None else membrane, "membrane", MEMBRANES
    )
    viscosity, cores = _checks.positive(viscosity, "viscosity"), _checks.threads(threads)
    breaks, observed = stroke._deformation.breaks, stroke.observed
    if observed is None:
        membranes, nodes, default_tol = [chosen], 15, 1e-8
        edges = np.union1d(breaks, np.linspace(0, 1, 9))
        series_phases = np.linspace(0, 1, _SERIES_STEPS + 1)
    else:
        # A movie is cut into short, smooth pieces by its frames. Its shapes cost more than their
        # flows, so the other membrane is solved along the way.
        membranes, nodes, default_tol = sorted(MEMBRANES, key=lambda name: name != chosen), 5, 1e-3
        edges = series_phases = breaks
    tol = _checks.tolerance(default_tol if tol is None else tol)

    with progress_bar("Swimming", _checks.flag(progress, "progress")) as report:
        resolution = max(0.03 * tol**0.5, 1e-8)
        solve = partial(
            solve_instants, stroke, membranes, resolution=resolution, threads=cores, report=report
        )
        series = solve(series_phases)
        found = integrate(solve, edges, nodes, max(0.8 * tol, stroke._deformation.error / 4))
    track = found.tracks[0]
    mean_area = float(
        track.widths @ (found.area.reshape(len(track.widths), -1) @ track.rule.weights)
    )
    phases, area = np.append(found.phases, series_phases), np.append(found.area, series.area)
    area_change = _area_range(stroke, phases, area, cores) / mean_area

    runs: list[Run] = []
    for m in reversed(range(len(membranes))):
        error = found.errors[m] + stroke._deformation.error
        error += resolution**2 if found.lengths[m] else 0.0
        warnings = []
        if error > tol:
            limit = (
                "The maps of outlines limit it."
                if observed
                else "Rounding, or noise in the stroke, limits it."
            )
            warnings.append(
                f"The run missed its tolerance: the error estimate is {error:.1e}, above "
                f"tol={tol:g}. {limit}"
            )
        if area_change > _AREA_CHANGE:
            cure = ' area="constant" (--area constant) rescales the frames.' if observed else ""
            warnings.append(
                f"The area changes by {area_change:.1%} of its mean, more than {_AREA_CHANGE:.0%}: "
                f"the body acts as a source and sink of fluid.{cure}"
            )
        cycle = Cycle(found.tracks[m], series_phases, series, m, found.lengths[m])
        runs.append(
            Run(
                stroke,
                cycles,
                membranes[m],
                viscosity,
                error,
                mean_area,
                area_change,
                tuple(warnings),
                runs[0] if runs else None,
                cycle,
            )
        )
    for message in runs[-1].warnings:
        warn(message)
    return runs[-1]
