"""Material bodies of period 1, as functions from a time to their points."""

import numpy as np

import amoeboid as am

TAU = 2 * np.pi


def labels(n):
    return TAU * np.arange(n) / n


def bent(angle, radius, n=192):
    """An ellipse around the midline that has this angle(s, t), for s from −1/2 to 1/2."""
    u, (x, weights) = labels(n), np.polynomial.legendre.leggauss(32)
    s = np.cos(u) / 2

    def points(t):
        midline = s / 2 * (np.exp(1j * angle(s[:, None] * (1 + x) / 2, t)) @ weights)
        return midline + 1j * np.exp(1j * angle(s, t)) * radius * np.sin(u)

    return points


def wave(s, t):
    return 0.8 * np.sin(TAU * (s - t))


def curl(s, t):
    return (4.5 + 0.5 * np.cos(TAU * t)) * s + 0.25 * np.sin(TAU * t) * np.cos(TAU * s)


def dumbbell(t, n=384):
    u, c, s = labels(n), np.cos(TAU * t), np.sin(TAU * t)
    x = np.cos(u)
    bulge = 1.5 * (1 - np.exp(-((x / (0.18 + 0.08 * c)) ** 2))) * (1 + 0.4 * s * np.tanh(4 * x))
    return (2.3 + 0.5 * c) * x + 1j * np.sin(u) * (0.1 + bulge)


def thick(line, half_width=0.05):
    """The mitred polygon around a polyline, with square ends."""
    line = np.asarray(line)
    t = np.diff(line) / abs(np.diff(line))
    before, after = np.append(t[0], t), np.append(t, t[-1])
    mitres = 1j * half_width * (before + after) / (1 + (before * after.conj()).real)
    return np.append(line - mitres, (line + mitres)[::-1])


def purcell(t):
    return thick(
        [-0.5 - np.exp(-1j * np.cos(TAU * t)), -0.5, 0.5, 0.5 + np.exp(1j * np.sin(TAU * t))]
    )


def scallop(t):
    arm = np.exp(1j * (0.8 + 0.5 * np.cos(TAU * t)))
    return thick([arm, 0, arm.conj()])


def roof(t):
    ridge = np.cos(TAU * t) + 1.5j + 0.2j * np.sin(TAU * t)
    return np.array([-2 - 1j, 2 - 1j, 2 + 1j, ridge, -2 + 1j])


SMOOTH = {
    "worm, aspect 20": bent(wave, 0.025),
    "worm, aspect 50": bent(wave, 0.01),
    "horseshoe": bent(curl, 1 / 24),
    "dumbbell": dumbbell,
}
POLYGONS = {"Purcell": purcell, "scallop": scallop, "roof": roof}


def stroke(name):
    return am.Stroke.from_points((SMOOTH | POLYGONS)[name], corners=name in POLYGONS)
