"""The cost, the bounds and their gradients."""

import numpy as np
import pytest

import amoeboid as am
from amoeboid._optimize.aspect import Aspect, greatest_aspect_ratio
from amoeboid._optimize.bounds import least_margin, within
from amoeboid._optimize.clearance import Clearance
from amoeboid._optimize.cost import Integrator
from amoeboid._optimize.family import Family, shapes_at, waves

SYMMETRIES = ["free", "mirror", "reversible"]


def member(symmetry, seed=0):
    family = Family(4, 2, symmetry)
    x, direction = np.random.default_rng(seed).normal(size=(2, family.size))
    return family, 0.15 * x, 1e-6 * direction


@pytest.mark.parametrize("symmetry", SYMMETRIES)
@pytest.mark.parametrize("objective", ["drag", "turning"])
def test_gradients_of_the_totals(symmetry, objective):
    family, x, step = member(symmetry)
    before, here, after = (Integrator(family)(x + k * step) for k in (-1, 0, 1))
    change = (after.gain(objective)[0] - before.gain(objective)[0]) / 2
    assert here.gain(objective)[1] @ step == pytest.approx(change, rel=1e-6, abs=1e-18)
    assert here.by_work @ step == pytest.approx((after.work - before.work) / 2, rel=1e-6)


@pytest.mark.parametrize("symmetry", SYMMETRIES)
def test_totals_are_those_of_swim(symmetry):
    family, x, _ = member(symmetry)
    integrate = Integrator(family)
    for _ in range(5 * (symmetry == "free")):
        totals = integrate(x)
        x = x - totals.rotation * totals.by_rotation / np.sum(totals.by_rotation**2)
    series, totals = family.series(x), integrate(x)
    run = am.swim(am.Stroke.from_coefficients(lambda t: shapes_at(series, np.array([t]))[0]))
    assert totals.displacement == pytest.approx(run.displacement, rel=1e-8)
    assert np.exp(totals.log_cost("drag")[0]) == pytest.approx(run.drag, rel=1e-8)


@pytest.mark.parametrize("bound", [Clearance(0.1), Aspect(2.0)])
def test_gradients_of_the_margins(bound):
    family, x, step = member("free")
    sites, found = bound.tightest(family.series(x), np.array([0.1, 0.6]), 0, 1.0)
    basis, margins = waves(sites[:, 0], 2)[0], bound.at(sites, 4)
    before, here, after = (margins(basis @ family.series(x + k * step)) for k in (-1, 0, 1))
    assert here[0] == pytest.approx(found, abs=1e-10)
    change = (after[0] - before[0]) / 2
    assert family.jacobian(basis, here[1]) @ step == pytest.approx(change, rel=1e-4)


def still(*ratios):
    """The series of a shape that does not move, from its a_-n / a_1."""
    ratios = np.array(ratios, complex)
    return ratios[None] / np.sqrt(1 - np.abs(ratios) ** 2 @ np.arange(1, len(ratios) + 1))


@pytest.mark.parametrize(
    ("ratios", "clearance"),
    [
        ((0.7j,), 0.3),
        ((0, 0, 0.33), 0.01),
        # A dumb-bell: its neck is the chord from i to −i, and w′ is far from zero.
        ((0.7, 0, -0.25), 0.05),
    ],
)
def test_clearance_of_known_shapes(ratios, clearance):
    assert least_margin([Clearance(0.0)], still(*ratios), 1.0) == pytest.approx(clearance, abs=1e-9)


def test_margin_is_negative_just_when_the_shape_is_invalid():
    generator, verdicts = np.random.default_rng(1), []
    for _ in range(50):
        series = generator.normal(size=(1, 10)).view(complex) * [0.6, 0.1, 0.1, 0.04, 0.03]
        margin = Clearance(0.0).tightest(series, np.zeros(1), 0, 1.0)[1].min()
        try:
            am.Shape(shapes_at(series, np.zeros(1))[0])
            verdicts.append(True)
        except am.InvalidShapeError:
            verdicts.append(False)
        assert (margin > 0) == verdicts[-1]
    assert 10 < sum(verdicts) < 40


def test_least_margin_finds_the_worst_instant_between_its_samples():
    family, x, _ = member("free", seed=3)
    series = family.series(x)
    for bound in (Clearance(0.0), Aspect(1.0)):
        sites, margins = bound.tightest(series, np.arange(200) / 200, 0, 1.0)
        nearby = sites[margins.argmin(), 0] + np.linspace(-0.005, 0.005, 401)
        sampled = bound.tightest(series, nearby, 0, 1.0)[1].min()
        assert sampled - 1e-8 < least_margin([bound], series, 1.0) < sampled + 1e-12


def test_aspect_ratio_of_an_ellipse():
    margin = least_margin([Aspect(1.0)], still(0.3 + 0.4j), 0.0)
    assert greatest_aspect_ratio(margin) == pytest.approx(3, rel=1e-12)


def test_within_mends_an_invalid_stroke():
    bounds = [Clearance(0.2), Aspect(2.0)]
    assert least_margin(bounds, within(bounds, still(0.7, 0, -0.35)), 1.0) >= 0
