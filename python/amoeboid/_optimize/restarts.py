"""Searching from several starts, and choosing the best end."""

import contextlib
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from .._base import Complexes
from .._base.progress import Report
from .bounds import within
from .cost import Integrator, Totals
from .family import Family
from .search import Found, Problem, search

_ROUGH_HARMONICS = 3


def best_of(
    problem: Problem, guesses: Sequence[tuple[Family, Complexes]], budget: int, report: Report
) -> Found:
    """Search from each guess. The best result, within the bounds, counts all their iterations."""
    with _one_blas_thread():
        ends = [
            _descend(problem, family, guess, budget, _ticker(report, done, len(guesses)))
            for done, (family, guess) in enumerate(guesses)
        ]
        best = min(ends, key=lambda found: _rank(found, problem.objective))
        series = _facing_forward(best.series, problem.objective)
    return Found(series, best.converged, sum(found.iterations for found in ends))


def _ticker(report: Report, done: int, total: int) -> Callable[[], None]:
    """A function to call after each round. It moves the bar by a share of what is left."""
    rounds = itertools.count()
    return lambda: report(int(1000 * (done + 1 - 0.92 ** next(rounds))), 1000 * total)


def _one_blas_thread() -> contextlib.AbstractContextManager[object]:
    """Hold BLAS to one thread: on such small matrices, more only wait for each other."""
    import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which must be loaded first.
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    return threadpool_limits(1, user_api="blas")  # type: ignore[no-any-return]


def _descend(
    problem: Problem, family: Family, series: Complexes, budget: int, tick: Callable[[], None]
) -> Found:
    """One search, which ends within the bounds. It covers most of the way with few harmonics."""
    used, few = 0, len(series) // 2 < _ROUGH_HARMONICS < family.harmonics
    first = Family(family.order, _ROUGH_HARMONICS, family.symmetry) if few else family
    series = within(problem.bounds, first.series(first.unknowns(series)))
    if few:
        series, _, used = search(problem, first, series, budget // 2, tick, rough=True)
    series, converged, more = search(problem, family, series, budget - used, tick)
    return Found(series if converged else within(problem.bounds, series), converged, used + more)


def _totals(series: Complexes) -> Totals:
    family = Family(series.shape[1], len(series) // 2, "free")
    return Integrator(family)(family.unknowns(series))


def _rank(found: Found, objective: str) -> float:
    """The logarithm of the cost, raised if the search was cut short or a swimmer also turns."""
    totals = _totals(found.series)
    doubt = 1e-3 + (abs(totals.rotation) if objective == "drag" else 0)
    return totals.log_cost(objective)[0] + (0 if found.converged else doubt)


def _facing_forward(series: Complexes, objective: str) -> Complexes:
    """The same stroke, turned to swim towards +x or mirrored to turn counter-clockwise."""
    totals = _totals(series)
    if objective == "turning":
        return series.conj() if totals.rotation < 0 else series
    way = totals.displacement if series.imag.any() else complex(totals.displacement.real)
    back = way.conjugate() / abs(way) if way else 1
    return np.asarray(series * back ** np.arange(2, series.shape[1] + 2))
