"""Strokes given by their coefficients, of period 1."""

import numpy as np

# What two_modes gives with the conformal membrane.
DISPLACEMENT, MEAN_POWER = np.pi / 3, 24 * np.pi**3

IGNORE_AREA = "ignore:The area changes:amoeboid.AmoeboidWarning"


def two_modes(t):
    return np.array([3, 0, np.cos(2 * np.pi * t), -np.sin(2 * np.pi * t)], complex)


_MEAN = np.array([2 + 0.5j, 1 - 1j, 0.5, 0.1j, 0.05, 0])
_FORWARD = np.array([0.02j, 0.3, 0.2 - 0.1j, 0.1, 0.04j, 0.03])
_BACKWARD = np.array([0.01, 0.2j, 0.05j, 0.08 + 0.05j, -0.05, 0.02j])


def lopsided(t):
    """With no symmetry: it turns, and its conformal centre moves in the body's frame."""
    return _MEAN + _FORWARD * np.exp(2j * np.pi * t) + _BACKWARD * np.exp(-2j * np.pi * t)


def lopsided_rate(t):
    return 2j * np.pi * (_FORWARD * np.exp(2j * np.pi * t) - _BACKWARD * np.exp(-2j * np.pi * t))
