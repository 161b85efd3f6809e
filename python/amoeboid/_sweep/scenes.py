"""A scene, or its run, as one point of a sweep."""

import dataclasses
import math
from typing import Any

from .._base import InputError, checks, limits
from .._scenes.members import Swimmer
from .._scenes.run import SceneRun
from .._scenes.scene import Scene
from .._scenes.series import QUANTITIES


def _swum(scene: Scene, rest: dict[str, Any], asked: dict[str, Any]) -> SceneRun:
    """Swim the scene for the grid's cycles, with its membrane and viscosity."""
    swimmers = [body for body in scene.bodies if isinstance(body, Swimmer)]
    if not swimmers:
        raise InputError("A scene without a swimmer has no cycle. Return scene.swim(duration).")
    if "membrane" in rest:
        bodies = [
            dataclasses.replace(body, membrane=rest["membrane"]) if body in swimmers else body
            for body in scene.bodies
        ]
        scene = dataclasses.replace(scene, bodies=bodies)
    if "viscosity" in rest:
        scene = dataclasses.replace(scene, viscosity=rest["viscosity"])
    cycles = checks.integer(asked.get("cycles", 1), "cycles", 1, limits.CYCLES)
    return scene.swim(cycles * swimmers[0].stroke.period, asked.get("tol"))


def scene_results(
    made: Scene | SceneRun, rest: dict[str, Any], asked: dict[str, Any]
) -> dict[str, Any]:
    """The results of the first swimmer, or else of the first body, by a Run's names.

    `asked` holds the grid's arguments for `swim`, and `rest` those that its function did not take.
    """
    if isinstance(made, SceneRun) and (unused := sorted(rest.keys() - {"threads"})):
        raise InputError(
            f"The function returns a finished run, which {unused[0]} cannot change. Let it take "
            f"{unused[0]}, or return the Scene."
        )
    runs = made if isinstance(made, SceneRun) else _swum(made, rest, asked)
    setting = runs.series.setting
    k = next((k for k, actor in enumerate(setting.bodies) if actor.stroking), 0)
    body, gait, course = runs[k], setting.actors[k].stroking, runs.series.course
    found = {name: getattr(body, name) for name in QUANTITIES}
    speed, power = body.mean_speed, body.mean_power
    travels = abs(body.displacement) > max(runs.error, 1e-12) * course.length and power > 0
    performance = speed / power if travels else 0.0
    drag = power / (4 * math.pi * setting.viscosity * speed**2) if travels else math.inf
    if setting.shear or setting.peak_speed:  # Drift would pass for swimming.
        performance = drag = math.nan
    return found | {
        "performance": performance,
        "drag": drag,
        "mean_area": math.pi * setting.actors[k].gait.radius ** 2,
        "area_change": gait.area_change if gait and not gait.confined else 0.0,
        "error": runs.error,
        "membrane": gait.plan.membrane if gait else "",
        "order": gait and gait.stroke.order,
        "period": gait and gait.stroke.period,
        "cycles": gait and round(runs.duration / gait.stroke.period, 12),
        "viscosity": setting.viscosity,
        "name": gait.stroke.name if gait else "Scene",
        "units": setting.units,
        "warnings": runs.warnings,
    }
