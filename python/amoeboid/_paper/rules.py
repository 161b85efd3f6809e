"""The rules that turn our numbers into verdicts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

AGREES, DIFFERS = "agrees", "differs"
CLOSE, MUCH = 0.05, 0.10

EXPLANATION = (
    f"A number agrees if ours is within {CLOSE:.0%} of it, and a range if both ends do. "
    f"A change of more than {MUCH:.0%} is large, and any other is small. "
    "A trend must hold at every step. Measured speeds are only compared with our range."
)


class Finding(NamedTuple):
    """The paper's side and ours in words, the rule, its verdict, and our numbers in full."""

    paper: str
    ours: str
    rule: str
    verdict: str
    values: tuple[float, ...]


def figures(value: float) -> str:
    """Three significant figures, trailing zeros included."""
    return f"{value:#.3g}".rstrip(".")


def span(values: ArrayLike) -> str:
    """The range of the values, as text."""
    low, high = figures(np.asarray(values).min()), figures(np.asarray(values).max())
    return low if low == high else f"{low}–{high}"


def judged(paper: str, ours: str, rule: str, holds: object, values: ArrayLike) -> Finding:
    """A finding whose verdict is whether its rule `holds`."""
    verdict = AGREES if holds else DIFFERS
    return Finding(paper, ours, rule, verdict, tuple(map(float, np.ravel(values))))


def matches(stated: Sequence[float], values: ArrayLike, paper: str = "") -> Finding:
    """Our least and greatest value against a stated number, or the ends of a stated range."""
    misses = (
        np.array([np.asarray(values).min() / stated[0], np.asarray(values).max() / stated[-1]]) - 1
    )
    worst = misses[np.abs(misses).argmax()]
    paper = paper or "–".join(f"{number:g}" for number in stated)
    ours = f"{span(values)} ({worst:+.1%})"
    return judged(paper, ours, f"within {CLOSE:.0%}", abs(worst) <= CLOSE, values)


def course(values: ArrayLike) -> str:
    """The values as "first → last", with any extreme in between."""
    array = np.ravel(values)
    places = sorted({0, int(array.argmin()), int(array.argmax()), len(array) - 1})
    return " → ".join(figures(array[k]) for k in places)


def rises(values: ArrayLike, *, much: bool = False) -> Finding:
    """Judge that the values go up at every step; if `much`, also by a large change in all."""
    array = np.ravel(values)
    holds = np.all(np.diff(array) > 0) and (not much or array[-1] > (1 + MUCH) * array[0])
    rule = "up at every step" + much * f", and by over {MUCH:.0%} in all"
    return judged("rises" + much * " much", course(array), rule, holds, array)


def falls(values: ArrayLike) -> Finding:
    """Judge that the values go down at every step."""
    holds = np.all(np.diff(np.ravel(values)) < 0)
    return judged("falls", course(values), "down at every step", holds, values)


def steady(values: ArrayLike) -> Finding:
    """Judge that the values change little."""
    array = np.ravel(values)
    change = np.ptp(array) / array.mean()
    ours, rule = f"{span(array)} ({change:.1%})", f"(max − min) / mean at most {MUCH:.0%}"
    return judged("changes little", ours, rule, change <= MUCH, array)


def levels_off(values: ArrayLike) -> Finding:
    """Judge that the values rise, with a last step under half of the largest."""
    steps = np.diff(np.ravel(values))
    ours = f"{course(values)}; last step {steps[-1] / steps.max():.0%} of the largest"
    holds = steps[0] > 0 and steps[-1] < steps.max() / 2
    return judged("rises, then levels off", ours, "last step under half the largest", holds, values)


def ratio_above_one(ratios: ArrayLike) -> Finding:
    """Judge that every ratio is above 1."""
    return judged("above 1", span(ratios), "at every point", np.asarray(ratios).min() > 1, ratios)


def measured(stated: Sequence[float], values: ArrayLike) -> Finding:
    """Where our range lies against a measured number or range. The paper claims no agreement."""
    below, above = np.asarray(values).max() < stated[0], np.asarray(values).min() > stated[-1]
    verdict = "ours is lower" if below else "ours is higher" if above else "overlaps"
    paper = "–".join(f"{number:g}" for number in stated)
    found = judged(paper, span(values), "compare the ranges", True, values)
    return found._replace(verdict=verdict)
