#include "mapping/gauss_jacobi.hpp"

namespace amoeboid {

GaussJacobi::GaussJacobi(int count, double beta) : nodes(count), weights(count) {
  // The monic polynomials obey p_(k+1) = (x - a_k) p_k - b_k p_(k-1).
  double a[kMostNodes] = {(beta + 1) / (beta + 2)}, b[kMostNodes] = {};
  double square_norm = 1 / (beta + 1);  // Of p_(count-1), once the loop is done.
  for (int k = 1; k < count; ++k) {
    const double s = 2 * k + beta, root = k * (k + beta) / s;
    a[k] = 0.5 + 0.5 * beta * beta / (s * (s + 2));
    b[k] = root * root / ((s + 1) * (2 * k - 1 + beta));
    square_norm *= b[k];
  }
  // Newton's method on all zeros at once, from their asymptotic places.
  for (int q = 0; q < count; ++q) {
    nodes[q] = 0.5 - 0.5 * std::cos((q + 0.75 + beta / 2) * kPi / (count + (beta + 1) / 2));
  }
  for (int pass = 0, settled = 0; pass < 50 && settled < 2; ++pass) {
    double p[kMostNodes], before[kMostNodes] = {}, slope[kMostNodes] = {};
    double slope_before[kMostNodes] = {};
    std::fill_n(p, count, 1.0);
    for (int k = 0; k < count; ++k) {
      for (int q = 0; q < count; ++q) {
        const double x = nodes[q] - a[k], next = x * p[q] - b[k] * before[q];
        const double next_slope = p[q] + x * slope[q] - b[k] * slope_before[q];
        before[q] = p[q];
        p[q] = next;
        slope_before[q] = slope[q];
        slope[q] = next_slope;
      }
    }
    bool small = true;
    for (int q = 0; q < count; ++q) {
      const double step = p[q] / slope[q];
      nodes[q] -= step;
      weights[q] = square_norm / (before[q] * slope[q]);
      small = small && std::abs(step) < 1e-8 * nodes[q];
    }
    settled += small;
  }
  for (int q = 0; q < count; ++q) weights[q] *= std::pow(nodes[q], -beta);
}

void CompoundRule::set(int count, RealsIn betas) {
  rules_.clear();
  for (Index k = 0; k < betas.size(); ++k) {
    // Drawn polygons repeat their angles, to rounding, so the last few are looked through.
    Index same = k - 1;
    const auto differs = [&](Index j) {
      return std::abs(betas[j] - betas[k]) > 1e-15 * (1 + betas[k]);
    };
    while (same >= std::max<Index>(0, k - 8) && differs(same)) --same;
    rules_.push_back(same >= std::max<Index>(0, k - 8) ? rules_[same]
                                                       : GaussJacobi(count, betas[k]));
  }
  rules_.emplace_back(count, 0.0);
}

}  // namespace amoeboid
