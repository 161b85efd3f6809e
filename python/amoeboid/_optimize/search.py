"""A local search under bounds that hold at infinitely many sites, by the exchange method.

Each round gives SciPy's SLSQP a finite set of sites, then looks for the sites where its answer is
tightest and trades them for the old ones. An answer that is optimal for some of the sites and
violates none of the others is optimal for all.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base import Complexes, Reals
from .bounds import Bound, fine_steps
from .cost import Integrator
from .family import Family, waves

# SLSQP aims this far inside the bounds, so that what dips between its sites still keeps them.
_SLACK = 1e-5
# A round that ends this far outside is taken back.
_STRAYED = 0.15
# About the curvature of the cost in the unknowns, which SLSQP takes to be 1 at first.
_CURVATURE = 0.1
_WEAKEST_SPRING = 0.003
_LONGEST_ROUND = 30
# What a round is charged for ending outside the bounds: more than it can gain there.
_PENALTY = 10.0
# The slope of the cost's logarithm, along the bounds, at which a search has converged.
_LEVEL = 3e-4

# The cost, the inequalities and the equalities at some unknowns, each with its derivatives.
_Model: TypeAlias = Callable[[Reals], list[tuple[Reals, Reals]]]


class Problem(NamedTuple):
    """What is minimised, and under which bounds."""

    objective: str
    bounds: Sequence[Bound]


class Found(NamedTuple):
    """The end of a search. Unless it converged, it may be outside the bounds."""

    series: Complexes
    converged: bool
    iterations: int


def _model(problem: Problem, family: Family, sites: Sequence[Reals], start: Reals) -> _Model:
    """The cost and constraints at these sites, as one function of the unknowns."""
    # Along the idle directions a stroke would gain only by slipping between the sites.
    integrate, idle = Integrator(family), family.idle_directions(start)
    bases = [waves(some[:, 0], family.harmonics)[0] for some in sites]
    margins = [one.at(some, family.order) for one, some in zip(problem.bounds, sites, strict=True)]

    def model(x: Reals) -> list[tuple[Reals, Reals]]:
        totals, series = integrate(x), family.series(x)
        above: list[Reals] = []
        equal = [np.c_[idle @ (x - start), idle]]
        for basis, margin in zip(bases, margins, strict=True):
            values, by_tail = margin(basis @ series)
            above.append(np.column_stack([values - _SLACK, family.jacobian(basis, by_tail)]))
        if problem.objective == "turning":
            # More than half a turn leaves the body as less than half a turn the other way does.
            angle, by_angle = totals.gain("turning")
            above.append(np.append(np.pi - _SLACK - angle, -by_angle))
        elif family.symmetry == "free":
            # A body that turned would swim in circles, and only its first stroke would count.
            equal.append(np.append(totals.rotation, totals.by_rotation))
        cost = np.append(*totals.log_cost(problem.objective))
        return [
            (rows[..., 0], rows[..., 1:]) for rows in (cost, np.vstack(above), np.vstack(equal))
        ]

    return model


def _minimise(
    model: _Model, start: Reals, stiffness: float, iterations: int, tol: float
) -> tuple[Reals, bool, int]:
    """One round of SLSQP, on a spring that holds it near `start`, where the sites were chosen.

    Returns the unknowns, whether it converged, and its iterations.
    """
    from scipy.optimize import minimize

    scale = (_CURVATURE + stiffness) ** -0.5
    last: dict[bytes, list[tuple[Reals, Reals]]] = {}

    def at(y: Reals) -> list[tuple[Reals, Reals]]:
        if y.tobytes() not in last:
            last.clear()
            last[y.tobytes()] = model(start + scale * y)
        return last[y.tobytes()]

    found = minimize(
        lambda y: at(y)[0][0] + stiffness * scale**2 * (y @ y) / 2,
        np.zeros_like(start),
        jac=lambda y: scale * at(y)[0][1] + stiffness * scale**2 * y,
        method="SLSQP",
        constraints=[
            {
                "type": kind,
                "fun": lambda y, k=k: at(y)[k][0],
                "jac": lambda y, k=k: scale * at(y)[k][1],
            }
            for k, kind in ((1, "ineq"), (2, "eq"))
        ],
        options={"maxiter": iterations, "ftol": tol},
    )
    return start + scale * found.x, bool(found.success), min(max(int(found.nit), 1), iterations)


def _survey(
    bound: Bound, family: Family, x: Reals, below: float, closely: bool, old: Reals | None = None
) -> tuple[Reals, Reals]:
    """The sites for the next round, and their margins.

    They lie at evenly spaced nodes and, when looking `closely`, at the tightest instants between.
    An `old` site stays while it holds the stroke back, unless a new one takes its place.
    """
    series = family.series(x)
    found = [bound.tightest(series, family.phases(6 * family.harmonics), 0, below)]
    if closely:
        count = fine_steps(family.harmonics)
        found.append(bound.tightest(series, family.phases(count), 1 / count, _SLACK / 2))
    sites, margins = (np.concatenate(parts) for parts in zip(*found, strict=True))
    if old is None:
        return sites, margins
    now = bound.at(old, family.order)(waves(old[:, 0], family.harmonics)[0] @ series)[0]
    apart = np.abs(old[:, None] - sites)
    replaced = ((apart[..., 0] == 0) & (apart.max(axis=2) < 0.5 / family.order)).any(axis=1)
    kept = (now < 2 * _SLACK - margins.min(initial=0)) & ~replaced
    return np.concatenate([sites, old[kept]]), np.concatenate([margins, now[kept]])


def search(
    problem: Problem,
    family: Family,
    start: Complexes,
    budget: int,
    tick: Callable[[], None],
    *,
    rough: bool = False,
) -> Found:
    """Descend from `start` in at most `budget` iterations. A `rough` search prepares another."""
    x = family.unknowns(start)
    surveys = [_survey(bound, family, x, _STRAYED, False) for bound in problem.bounds]
    margin = min(margins.min(initial=0) for _, margins in surveys)
    stiffness, record, used, rounds, closely = 4.0, np.inf, 0, 0, False
    while used < budget:
        tick()
        rounds += 1
        sites = [some for some, _ in surveys]
        model = _model(problem, family, sites, x)
        trial, solved, iterations = _minimise(
            model,
            x,
            stiffness,
            min(5 + 2 * rounds, _LONGEST_ROUND, budget - used),
            1e-7 if closely else 1e-5,
        )
        used += iterations
        moved = float(np.linalg.norm(trial - x))
        fresh = [
            _survey(bound, family, trial, np.clip(moved, 0.02, _STRAYED), closely, some)
            for bound, some in zip(problem.bounds, sites, strict=True)
        ]
        least = min(margins.min(initial=0) for _, margins in fresh)
        if least < margin - _STRAYED:
            stiffness *= 4
            continue
        before, ((cost, _), _, (unequal, _)) = model(x)[0][0], model(trial)
        x, margin, surveys = trial, least, fresh
        # Where the optimum is a level valley, SLSQP wanders along it for as long as it is let.
        if not solved and iterations >= _LONGEST_ROUND // 2 and abs(cost - before) < _SLACK:
            solved = np.abs(unequal).max(initial=0) < 1e-7
        # Where SLSQP comes to rest, the spring's force is the slope that is left.
        slope = stiffness * moved
        if closely and solved and margin >= 0 and slope < _LEVEL and stiffness < 1:
            return Found(family.series(x), True, used)
        # Stiffening after every round that sets no record keeps the rounds from going in circles.
        merit = float(cost) - _PENALTY * margin
        if merit > record - 10 * _SLACK and margin < -10 * _SLACK:
            stiffness *= 3
        elif margin > -_STRAYED / 5:
            stiffness = max(stiffness / 3, _WEAKEST_SPRING)
        record = min(record, merit)
        if not closely and margin > -1e-3 and slope < 10 * _LEVEL:
            if rough:
                break
            closely, record = True, np.inf
    return Found(family.series(x), False, used)
