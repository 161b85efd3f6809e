"""Bodies for the tests of scenes, and the reference scenes made of them."""

import functools

import numpy as np

import amoeboid as am


def coefficients(t):
    b, c = 0.3 + 0.25 * np.cos(2 * np.pi * t), 0.05j - 0.15 * np.sin(2 * np.pi * t)
    return [np.sqrt(1 + abs(b) ** 2 + 2 * abs(c) ** 2), 0, b, c]


def drawn(function, count=32):
    """The same stroke as material points."""
    return am.Stroke.from_points(lambda t: am.Shape(function(t)).boundary(count))


@functools.cache
def stroke(solver="conformal"):
    return drawn(coefficients) if solver == "curve" else am.Stroke.from_coefficients(coefficients)


def ellipse(a, b, at=0, heading=0, solver="conformal"):
    turn = np.exp(1j * heading)
    shape = am.Shape([turn * (a + b) / 2, at, turn * (a - b) / 2])
    return am.Curve(shape.boundary(32)) if solver == "curve" else shape


def circle(at=0, radius=1, solver="conformal"):
    return ellipse(radius, radius, at, 0, solver)


def reference_scene(record, solver):
    bodies = []
    for body in record["bodies"]:
        at, heading = complex(*body["at"]), body.get("heading", 0)
        if body["kind"] == "swimmer":
            bodies.append(am.Swimmer(stroke(solver), at, heading, body["phase"]))
        elif body["kind"] == "obstacle":
            bodies.append(am.Obstacle(ellipse(*body["axes"], at, heading, solver)))
        else:
            curve = ellipse(*body["axes"], at, heading, solver)
            bodies.append(am.Particle(curve, body["force"], body["torque"]))
    boundary = am.Wall() if record.get("wall") else None
    if "channel" in record:
        boundary = am.Channel(record["channel"], record.get("peak", 0))
    if "chamber" in record:
        boundary = am.Chamber(ellipse(*record["chamber"], solver=solver))
    return am.Scene(bodies, boundary, shear=record.get("shear", 0))


def numbers(flow):
    """All that a solved scene says of its bodies: a row for each."""
    return np.column_stack(
        [flow.velocity, flow.angular_velocity, flow.power, flow.force, flow.torque]
    )
