// Gauss-Jacobi quadrature, for the singularity that a corner leaves at the end of an integral.
#pragma once

#include <vector>

#include "support/types.hpp"

namespace amoeboid {

// A rule on [0, 1] that is exact for x^beta times a polynomial, beta > -1. The weights are divided
// by x^beta, so they apply to the whole integrand.
struct GaussJacobi {
  static constexpr int kMostNodes = 16;
  using Nodes = Eigen::Array<double, Eigen::Dynamic, 1, 0, kMostNodes, 1>;
  Nodes nodes, weights;

  GaussJacobi(int count, double beta);
};

// Integrals that start at a corner, in panels no longer than their distance from any other
// singularity. That puts each at a Bernstein radius of 3 + sqrt 8 or more, whatever the crowding.
class CompoundRule {
 public:
  void set(int count, RealsIn betas);
  // The relative error of a panel with so many nodes, with a margin for clusters of corners.
  static double error(int count) { return 10 * std::pow(3 + std::sqrt(8.0), -2 * count); }

  // Calls add(x, weight) for the nodes on [0, length]. No other singularity is nearer to the corner
  // than `clear`, or nearer to any point of the path than the corner is.
  template <class Add>
  void for_nodes(Index corner, double length, double clear, Add&& add) const {
    const GaussJacobi* rule = &rules_[corner];
    for (double from = 0, to = clear; from < length; from = to, to *= 2, rule = &rules_.back()) {
      to = std::min(to, length);
      for (Index q = 0; q < rule->nodes.size(); ++q) {
        add(from + (to - from) * rule->nodes[q], (to - from) * rule->weights[q]);
      }
    }
  }

 private:
  std::vector<GaussJacobi> rules_;  // One for each corner, then Gauss-Legendre.
};

}  // namespace amoeboid
