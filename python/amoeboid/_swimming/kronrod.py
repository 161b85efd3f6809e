"""Gauss–Kronrod rules that also integrate from the start of a panel to any point in it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .._checks import Reals
from .._lazy import lazy


def _legendre(x: Reals, degree: int) -> Reals:
    return np.asarray(np.polynomial.legendre.legvander(2 * x - 1, degree))


@dataclass(frozen=True, eq=False)
class Rule:
    """Integration of the polynomial through values at `nodes`, on [0, 1]."""

    nodes: Reals

    @lazy
    def _antiderivatives(self) -> Reals:
        cardinal = np.linalg.inv(_legendre(self.nodes, len(self.nodes) - 1))
        return np.asarray(np.polynomial.legendre.legint(cardinal, lbnd=-1, scl=0.5))

    def partial_weights(self, ends: Reals) -> Reals:
        """A row of weights for the integral from 0 to each end."""
        return _legendre(ends, len(self.nodes)) @ self._antiderivatives

    @lazy
    def weights(self) -> Reals:
        """For the whole panel."""
        return np.asarray(self.partial_weights(np.ones(1))[0])

    @lazy
    def running_weights(self) -> Reals:
        """values @ running_weights is the integral up to each node."""
        return self.partial_weights(self.nodes).T


@cache
def gauss_kronrod(n: int) -> tuple[Rule, Rule]:
    """The n-point Gauss rule, and the rule of 2n + 1 points with its nodes at the odd places."""
    legendre = np.polynomial.legendre
    gauss = legendre.leggauss(n)[0]
    # The new nodes are the zeros of the polynomial of degree n + 1 that, times P_n, is orthogonal
    # to every lower degree.
    x, weights = legendre.leggauss(2 * n + 2)
    p = legendre.legvander(x, n + 1)
    products = p[:, : n + 1].T @ ((weights * p[:, n])[:, None] * p)
    series = np.append(np.linalg.solve(products[:, :-1], -products[:, -1]), 1)
    nodes = np.sort(np.concatenate([gauss, legendre.legroots(series).real]))
    nodes = (2 + nodes - nodes[::-1]) / 4
    return Rule(nodes[1::2]), Rule(nodes)
