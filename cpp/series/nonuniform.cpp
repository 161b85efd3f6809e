#include "series/nonuniform.hpp"

#include "series/fft.hpp"

namespace amoeboid {

void NonuniformSums::compute(RealsIn angles, const Eigen::Ref<const Eigen::MatrixXcd>& strengths,
                             Index lowest, Eigen::Ref<Eigen::MatrixXcd> out) {
  // Each strength is spread over kSpan grid points as exp(-kDecay d^2), for d in grid steps. With
  // the band in half of the grid's frequencies, this width balances truncation against aliasing.
  constexpr Index kReach = 9, kSpan = 2 * kReach;
  constexpr double kDecay = 0.75 * kPi / kReach;
  const Index highest = std::max(-lowest, lowest + out.rows() - 1);
  const Index n = fft_size(std::max(4 * highest, kSpan));
  double bell[kSpan], weights[kSpan];
  for (Index d = 0; d < kSpan; ++d) bell[d] = std::exp(-kDecay * double(d * d));
  grid_.setZero(n + kSpan, out.cols());
  for (Index j = 0; j < angles.size(); ++j) {
    const double place = angles[j] * double(n) / (2 * kPi);
    const double first = std::floor(place) - (kReach - 1), lead = place - first;
    const double ratio = std::exp(2 * kDecay * lead);
    double factor = std::exp(-kDecay * lead * lead);
    for (Index d = 0; d < kSpan; ++d, factor *= ratio) weights[d] = factor * bell[d];
    for (Index column = 0; column < out.cols(); ++column) {
      const Complex strength = strengths(j, column);
      Complex* cells = &grid_(Index(first) & (n - 1), column);
      for (Index d = 0; d < kSpan; ++d) cells[d] += weights[d] * strength;
    }
  }
  grid_.topRows(kSpan) += grid_.bottomRows(kSpan);
  for (Index column = 0; column < out.cols(); ++column) fft(grid_.col(column).head(n), 1);
  for (Index k = 0; k < out.rows(); ++k) {
    const Index wave = lowest + k;
    const double x = kPi * double(wave) / double(n);
    out.row(k) = grid_.row(wave & (n - 1)) * (std::sqrt(kDecay / kPi) * std::exp(x * x / kDecay));
  }
}

}  // namespace amoeboid
