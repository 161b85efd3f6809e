// Legendre series on [-1, 1], and the quadrature rules that go with them.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// A row of P_0, ..., P_(count - 1) for each x.
Eigen::MatrixXd legendre_rows(RealsIn x, Index count);

// The value of a series, and its derivative.
std::pair<Complex, Complex> legendre_at(ComplexesIn series, double x);

// The matrices that take a series of `count` terms to its derivative, and to its integral from -1.
Eigen::MatrixXd legendre_derivative(Index count);
Eigen::MatrixXd legendre_integral(Index count);

// Integration of the polynomial through values at `nodes`.
struct Rule {
  Reals nodes, weights;
  Eigen::MatrixXd to_series;  // From the values.

  explicit Rule(Reals nodes);
  // A row of weights for the integral from -1 to each end.
  Eigen::MatrixXd weights_up_to(RealsIn ends) const;
};

Rule gauss_rule(Index n);
// Its nodes include both ends.
Rule lobatto_rule(Index n);
// The rule of 2n + 1 points that has Gauss's at its odd places.
Rule kronrod_rule(Index n);

}  // namespace amoeboid
