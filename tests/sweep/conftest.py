import math

import pytest

import amoeboid as am
from amoeboid._sweep import point


@pytest.fixture
def wave():
    """A quick stroke that moves πa²/size in a cycle. Being local, it is pickled by value."""

    def wave(a=1.0, size=3.0, name="Wave"):
        def coefficients(t):
            return [size, 0, a * math.cos(2 * math.pi * t), -a * math.sin(2 * math.pi * t)]

        return am.Stroke.from_coefficients(coefficients, name=name)

    return wave


@pytest.fixture
def swims(monkeypatch):
    """The strokes that sweeps swim in this process."""
    strokes = []

    def swim(stroke, **options):
        strokes.append(stroke)
        return am.swim(stroke, **options)

    monkeypatch.setattr(point, "swim", swim)
    return strokes
