"""The identities of the series algebra, on both sides of each switch to the FFT."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from amoeboid import InputError, _core
from geometry import circle
from strategies import generators, normal

LENGTHS = [1, 2, 3, 4, 5, 8, 9, 95, 96, 97, 128, 129, 319, 320, 321, 512, 513, 641, 1000, 4097]


@st.composite
def laurents(draw):
    length = draw(st.integers(1, 12) | st.sampled_from(LENGTHS[:-1]))
    return _core.Laurent(draw(st.integers(-20, 20)), normal(draw(generators), length) / length)


def zero_free(rng, length):
    """A series that decays slowly and has no zero in the unit disk."""
    series = normal(rng, length) / np.arange(1, length + 1)
    series[0] = (0.1 + 1.1 * np.abs(series[1:]).sum()) * np.exp(1j * rng.uniform(0, 7))
    return series / abs(series[0])


@given(laurents(), st.floats(0.9, 1.1))
def test_evaluation_sums_the_terms(f, radius):
    z = radius * circle(7)
    terms = f.terms * z[:, None] ** (f.top - np.arange(len(f.terms)))
    assert_allclose(f(z, 1), terms.sum(axis=1), rtol=0, atol=1e-12 * np.abs(terms).sum())


@given(laurents(), laurents())
def test_product_is_the_convolution(f, g):
    product = f * g
    assert product.top == f.top + g.top
    assert_allclose(product.terms, np.convolve(f.terms, g.terms), rtol=0, atol=1e-14)


@given(laurents(), laurents())
def test_product_rule(f, g):
    z = circle(11)
    expected = f.derivative()(z, 1) * g(z, 1) + f(z, 1) * g.derivative()(z, 1)
    assert_allclose((f * g).derivative()(z, 1), expected, rtol=0, atol=1e-10)


def test_derivative_of_each_power():
    derivative = _core.Laurent(2, np.array([1, 1j, 5, 2, 3])).derivative()
    assert derivative(np.array([2 + 0j]), 1) == pytest.approx(4 + 1j - 2 / 4 - 6 / 8, abs=1e-15)


@given(laurents())
def test_reflection_conjugates_on_the_circle_and_undoes_itself(f):
    z, twice = circle(11), f.reflected().reflected()
    assert_allclose(f.reflected()(z, 1), f(z, 1).conj(), rtol=0, atol=1e-12)
    assert twice.top == f.top
    assert np.array_equal(twice.terms, f.terms)


@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("share", [0.01, 0.5, 1, 2])
def test_quotient_times_denominator_is_the_numerator(length, share):
    rng = np.random.default_rng(length)
    numerator, denominator = normal(rng, length), zero_free(rng, 1 + int(share * length))
    quotient = _core.divide_series(numerator, denominator)
    assert_allclose(np.convolve(quotient, denominator)[:length], numerator, rtol=0, atol=1e-13)


def test_division_refuses_a_denominator_that_starts_with_zero():
    with pytest.raises(InputError, match="vanishes at 0"):
        _core.divide_series(np.ones(3, complex), np.array([0, 1j]))


@pytest.mark.parametrize("length", LENGTHS)
def test_exponential_turns_sums_into_products(length):
    f, g = normal(np.random.default_rng(length), 2, length) / np.arange(1, length + 1)
    product = np.convolve(_core.exp_series(f), _core.exp_series(g))[:length]
    assert_allclose(_core.exp_series(f + g), product, rtol=0, atol=1e-13 * np.abs(product).max())


@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("beta", [-0.9, 0.5, 1])
def test_exponential_of_a_logarithm_is_the_binomial_series(length, beta):
    n = np.arange(1, length)
    logarithm = np.append(0.3j, -beta * 1j ** (n % 4) / n)
    binomial = np.exp(0.3j) * np.cumprod(np.append(1, 1j * (n - 1 - beta) / n))
    assert_allclose(_core.exp_series(logarithm), binomial, rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [9000, 70000])
def test_series_too_long_for_the_cache(n):
    rng = np.random.default_rng(n)
    a, b = rng.normal(size=(2, n, 2)) @ [1, 1j] / np.arange(2, n + 2) ** 1.5
    product = np.fft.ifft(np.fft.fft(a, 2 * n) * np.fft.fft(b, 2 * n))[:-1]
    assert np.abs((_core.Laurent(0, a) * _core.Laurent(0, b)).terms - product).max() < 1e-14
    grown, shrunk = _core.exp_series(a + b), _core.exp_series(b)
    assert np.abs(_core.divide_series(grown, shrunk) - _core.exp_series(a)).max() < 1e-13
