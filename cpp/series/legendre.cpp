#include "series/legendre.hpp"

#include <Eigen/LU>
#include <utility>

namespace amoeboid {
namespace {

// The zeros of a series that is even or odd, by Newton's method from x.
Reals legendre_zeros(RealsIn series, Reals x) {
  const Reals slope = legendre_derivative(series.size()) * series;
  for (int step = 0; step < 8; ++step) {
    const Eigen::MatrixXd rows = legendre_rows(x, series.size());
    x -= (rows * series).cwiseQuotient(rows * slope);
  }
  return (x - x.reverse()) / 2;
}

}  // namespace

Eigen::MatrixXd legendre_rows(RealsIn x, Index count) {
  Eigen::MatrixXd p = Eigen::MatrixXd::Ones(x.size(), count);
  if (count > 1) p.col(1) = x;
  for (Index k = 2; k < count; ++k) {
    p.col(k) = (2 - 1.0 / k) * x.cwiseProduct(p.col(k - 1)) - (1 - 1.0 / k) * p.col(k - 2);
  }
  return p;
}

std::pair<Complex, Complex> legendre_at(ComplexesIn series, double x) {
  Complex value = 0, slope = 0;
  double p = 1, before = 0, derivative = 0;
  for (Index k = 0; k < series.size(); ++k) {
    value += p * series[k];
    slope += derivative * series[k];
    derivative = (k + 1) * p + x * derivative;
    const double share = k / (k + 1.0);
    before = std::exchange(p, (1 + share) * x * p - share * before);
  }
  return {value, slope};
}

Eigen::MatrixXd legendre_derivative(Index count) {
  return Eigen::MatrixXd::NullaryExpr(
      count, count, [](Index j, Index k) { return k > j && (k - j) % 2 ? 2.0 * j + 1 : 0.0; });
}

Eigen::MatrixXd legendre_integral(Index count) {
  Eigen::MatrixXd integral = Eigen::MatrixXd::Zero(count + 1, count);
  for (Index k = 0; k < count; ++k) {
    integral(k + 1, k) = 1 / (2.0 * k + 1);
    integral(std::max<Index>(k - 1, 0), k) = k ? -integral(k + 1, k) : 1;
  }
  return integral;
}

Rule::Rule(Reals x) : nodes(std::move(x)), to_series(legendre_rows(nodes, nodes.size()).inverse()) {
  weights = 2 * to_series.row(0);
}

Eigen::MatrixXd Rule::weights_up_to(RealsIn ends) const {
  return legendre_rows(ends, nodes.size() + 1) * (legendre_integral(nodes.size()) * to_series);
}

Rule gauss_rule(Index n) {
  const auto guess = [n](Index k) { return -std::cos(kPi * (k + 0.75) / (n + 0.5)); };
  return Rule(legendre_zeros(Reals::Unit(n + 1, n), Reals::NullaryExpr(n, guess)));
}

Rule lobatto_rule(Index n) {
  const auto guess = [n](Index k) { return -std::cos(kPi * k / (n - 1)); };
  const Reals series = Reals::Unit(n + 1, n) - Reals::Unit(n + 1, n - 2);
  Reals nodes = legendre_zeros(series, Reals::NullaryExpr(n, guess));
  nodes[0] = -(nodes[n - 1] = 1);
  return Rule(nodes);
}

// The new nodes are the zeros of the polynomial of degree n + 1 that, times P_n, is orthogonal to
// every lower degree.
Rule kronrod_rule(Index n) {
  const Rule fine = gauss_rule(2 * n + 2);
  const Eigen::MatrixXd p = legendre_rows(fine.nodes, n + 2);
  const Eigen::MatrixXd products =
      p.leftCols(n + 1).transpose() * fine.weights.cwiseProduct(p.col(n)).asDiagonal() * p;
  Reals series = Reals::Ones(n + 2), nodes(2 * n + 1);
  series.head(n + 1) = -products.leftCols(n + 1).inverse() * products.col(n + 1);
  const auto guess = [n](Index k) { return -std::cos(kPi * (k + 0.28) / (n + 0.56)); };
  nodes(Eigen::seqN(0, n + 1, 2)) = legendre_zeros(series, Reals::NullaryExpr(n + 1, guess));
  nodes(Eigen::seqN(1, n, 2)) = gauss_rule(n).nodes;
  return Rule(nodes);
}

}  // namespace amoeboid
