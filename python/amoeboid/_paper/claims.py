"""Every number and trend that the paper's text states of its results, beside ours."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base import Reals
from . import geometry, rules
from .rules import CLOSE, MUCH, Finding, figures, judged, matches
from .study import (
    ALTERNATING,
    BARRY,
    CELLS,
    DRAWN_ORDERS,
    HALF_SPEED,
    ORDERS,
    PHASES,
    SYMMETRIC,
    VAN_HAASTERT,
    Series,
    Study,
    single_mode,
)

_Findings: TypeAlias = Iterator[tuple[str, Finding]]
_HEAD_DEPTH = 0.5


class Claim(NamedTuple):
    """One row of the table. `figure` is the number of ours that shows it."""

    figure: int
    claim: str
    finding: Finding


def _of(series: Series, name: str) -> Reals:
    return np.array([getattr(run, name) for run in series.values()])


def _speeds(series: Series) -> Reals:
    return 60 * _of(series, "mean_speed")


def _modes(study: Study) -> _Findings:
    found = [geometry.corners(single_mode(n)) for n in (1, 2, 3)]
    ours = ", ".join(map(str, found))
    yield (
        "Corners of 4ζ + ζ^-N for N = 1, 2, 3",
        judged("2, 3, 4", ours, "convex peaks of curvature", found == [2, 3, 4], found),
    )


def _construction(study: Study) -> _Findings:
    skeletons = [study.skeleton(phase) for phase in PHASES]
    count = len(skeletons[0][0])
    yield "Vertices of the skeleton", judged("28", str(count), "equal", count == 28, count)
    held = [
        geometry.inside(study.shape(BARRY, 30, phase), vertices)
        for phase, (vertices, _) in zip(PHASES, skeletons, strict=True)
    ]
    ours = ", ".join(map(str, held))
    yield (
        "Vertices that the smoothed cell encloses, at the start, middle and end",
        judged("all", ours, "all, at each phase", min(held) == count, held),
    )
    gaps = [geometry.least_gap(mapping.prevertices) for _, mapping in skeletons]
    ours, crowded = ", ".join(map(figures, gaps)), max(gaps[0], gaps[2]) < gaps[1]
    yield (
        "Least gap between prevertices (rad), at the start, middle and end",
        judged("crowded at the ends", ours, "largest in the middle", crowded, gaps),
    )
    change = max(run.area_change for run in study.runs)
    yield (
        "Area change, the largest of all runs",
        judged("at most 0.1", figures(change), "at most 0.1", change <= 0.1, change),
    )


def _protrusions(study: Study) -> _Findings:
    for cell in CELLS:
        shapes = {n: study.shape(cell, n, 0.5) for n in DRAWN_ORDERS}
        widths = [geometry.head_width(shape, _HEAD_DEPTH) for shape in shapes.values()]
        yield (
            f"{cell}: heads are rounder at higher N (width {_HEAD_DEPTH} μm below the tip, μm)",
            rules.rises(widths),
        )
        yield (
            f"{cell}: necks are more abrupt at higher N (greatest concave curvature, 1/μm)",
            rules.rises([-geometry.curvature(shape).min() for shape in shapes.values()]),
        )
        apart = geometry.distance(shapes[50], shapes[80])
        share = apart / np.sqrt(4 * shapes[80].area / np.pi)
        ours, rule = f"{apart:.2f} ({share:.1%})", f"within {CLOSE:.0%} of the cell's diameter"
        yield (
            f"{cell}: distance between the outlines at N = 50 and 80 (μm)",
            judged("quite similar", ours, rule, share <= CLOSE, apart),
        )


def _orders(study: Study) -> _Findings:
    orders = np.array(ORDERS)
    stated = {
        BARRY: ("2.63–3.31", "3.30", "103–106"),
        VAN_HAASTERT: ("1.36–2.52", "2.37–2.52", "170–174"),
    }
    for cell, series in study.by_order.items():
        speeds, powers = _speeds(series), _of(series, "mean_power")
        for claim, paper, values in zip(
            ("speed, N = 10…80 (μm/min)", "speed, N ≥ 40 (μm/min)", "mean area (μm²)"),
            stated[cell],
            (speeds, speeds[orders >= 40], _of(series, "mean_area")),
            strict=True,
        ):
            yield f"{cell}: {claim}", matches([float(x) for x in paper.split("–")], values, paper)
        yield f"{cell}: speed against N < 40", rules.rises(speeds[orders < 40], much=True)
        yield f"{cell}: speed against N ≥ 40", rules.steady(speeds[orders >= 40])
        best = orders[speeds.argmax()]
        yield (
            f"{cell}: speed against N",
            judged("has a maximum", f"at N = {best}", "not at an end", 10 < best < 80, speeds),
        )
        yield f"{cell}: power against N", rules.rises(powers)
        yield (
            f"{cell}: power from N = 50 to 80",
            rules.rises(powers[np.isin(orders, (50, 80))], much=True),
        )
        yield f"{cell}: performance against N", rules.falls(_of(series, "performance"))
    barry, haastert = study.by_order[BARRY], study.by_order[VAN_HAASTERT]
    for name, word in (("mean_speed", "speed"), ("performance", "performance")):
        ratios = _of(barry, name) / _of(haastert, name)
        yield f"Barry's {word} over van Haastert's, at equal N", rules.ratio_above_one(ratios)
    yield "van Haastert: measured speed (μm/min)", rules.measured([3], _speeds(haastert))
    yield "Barry: measured speeds (μm/min)", rules.measured([2, 8.4], _speeds(barry))
    yield "Barry: mean measured speed (μm/min)", rules.measured([4.2], _speeds(barry))


def _heights(study: Study) -> _Findings:
    barry, haastert = study.by_height[BARRY], study.by_height[VAN_HAASTERT]
    for cell, series in study.by_height.items():
        yield f"{cell}: speed against height", rules.rises(_speeds(series), much=True)
    yield "Barry: power against height", rules.rises(_of(barry, "mean_power"))
    yield "van Haastert: power against height", rules.levels_off(_of(haastert, "mean_power"))
    of_barry, of_haastert = _of(barry, "performance"), _of(haastert, "performance")
    yield "Barry: performance against height", rules.steady(of_barry)
    yield "van Haastert: performance against height", rules.rises(of_haastert)
    yield (
        "Barry's performance over van Haastert's, at equal height",
        rules.ratio_above_one(of_barry / of_haastert),
    )
    yield (
        "van Haastert's speed over Barry's, at equal height",
        rules.ratio_above_one(_speeds(haastert) / _speeds(barry)),
    )
    yield (
        "Taller protrusions perform better: performance at 5 μm over that at 1.5 μm, both cells",
        rules.ratio_above_one([values[-1] / values[0] for values in (of_barry, of_haastert)]),
    )


def _aspect_ratios(study: Study) -> _Findings:
    series = study.by_aspect_ratio
    areas = _of(series, "mean_area")
    within = areas.min() >= 176 and areas.max() <= 205
    yield (
        "Mean area (μm²); a condition that we set, not a result",
        judged("176–205", rules.span(areas), "inside the range", within, areas),
    )
    yield "Speed against aspect ratio", rules.rises(_speeds(series))
    yield "Power against aspect ratio", rules.rises(_of(series, "mean_power"))
    yield "Performance against aspect ratio", rules.falls(_of(series, "performance"))


def _race(study: Study) -> _Findings:
    fast, snake, slow = (study.race[name] for name in (SYMMETRIC, ALTERNATING, HALF_SPEED))
    far, near = abs(fast.displacement), abs(snake.displacement)
    yield "Symmetric cell: distance in 10 min (μm)", matches([30.33], far)
    yield "Alternating cell: distance in 10 min (μm)", matches([15.36], near)
    ratio = 15.36 / 30.33
    yield "Distance, alternating over symmetric", matches([ratio], near / far, figures(ratio))
    lead = near / abs(slow.displacement)
    yield (
        "Distance, alternating over half-speed",
        judged("slightly above 1", figures(lead), f"1 to {1 + MUCH}", 1 < lead <= 1 + MUCH, lead),
    )
    power, performance = snake.mean_power / fast.mean_power, snake.performance / fast.performance
    yield "Power, alternating over symmetric", matches([0.5], power, "almost half")
    yield "Performance, alternating over symmetric", matches([1], performance, "the same")
    turn = max(np.degrees(np.abs(run.heading).max()) for run in (fast, slow))
    yield (
        "Symmetric cells: largest turn",
        judged("none", f"{turn:.3f}°", "under 0.001°", turn < 1e-3, turn),
    )
    swing, net = np.degrees([np.ptp(snake.heading), abs(snake.rotation)])
    ours, rule = f"swings {swing:.1f}°, net {net:.3f}°", "swings over 1°, net under 0.001°"
    yield (
        "Alternating cell: heading",
        judged("snakes", ours, rule, swing > 1 and net < 1e-3, [swing, net]),
    )


def _circle(study: Study) -> _Findings:
    path = study.circling.centroid_path
    centre, radius = geometry.fit_circle(path)
    miss = np.abs(np.abs(path - centre) / radius - 1).max()
    ours = f"radius {figures(radius)} μm ± {miss:.1%}, in {study.circling.cycles} cycles"
    yield (
        "One-sided cell: path of the centroid",
        judged("a circle", ours, f"within {CLOSE:.0%} of one", miss <= CLOSE, [radius, miss]),
    )


def judge(study: Study) -> list[Claim]:
    """The table, in the order of the figures."""
    parts = (_modes, _construction, _protrusions, _orders, _heights, _aspect_ratios, _race, _circle)
    return [Claim(n, *row) for n, part in enumerate(parts, 1) for row in part(study)]
