#include "mapping/morph.hpp"

#include "mapping/outline.hpp"
#include "series/fft.hpp"

namespace amoeboid {
namespace {

constexpr Index kMatchPoints = 256;
// Stretching the labels by a share e costs as much as a mismatch of this times e radians.
constexpr double kStiffness = 0.7;
constexpr double kLargestStretch = 0.8;

// The cubic through the four samples of a periodic function that are nearest to the angle u.
template <class Vector>
typename Vector::Scalar periodic_at(const Vector& f, double u) {
  const Index n = f.size();
  const double place = u * double(n) / (2 * kPi), floor = std::floor(place), x = place - floor;
  const auto at = [&](Index j) { return f[(Index(floor) + j) & (n - 1)]; };
  return (x + 1) * (x - 2) * ((x - 1) * at(0) - x * at(1)) / 2.0 +
         x * (x - 1) * ((x + 1) * at(2) - (x - 2) * at(-1)) / 6.0;
}

// Solves d_j x_j + c (2 x_j - x_(j-1) - x_(j+1)) = b_j around a circle.
Reals solve_cyclic(RealsIn d, double c, RealsIn b) {
  const Index m = d.size() - 1;
  // The others, as the first column plus the last unknown times the second.
  Eigen::MatrixX2d x = Eigen::MatrixX2d::Zero(m, 2);
  x.col(0) = b.head(m);
  x(0, 1) = x(m - 1, 1) = c;
  Reals pivots = d.array() + 2 * c;
  for (Index j = 1; j < m; ++j) {
    pivots[j] -= c * c / pivots[j - 1];
    x.row(j) += c / pivots[j - 1] * x.row(j - 1);
  }
  x.row(m - 1) /= pivots[m - 1];
  for (Index j = m - 2; j >= 0; --j) x.row(j) = (x.row(j) + c * x.row(j + 1)) / pivots[j];
  const Eigen::RowVector2d ends = c * (x.row(0) + x.row(m - 1));
  const double last = (b[m] + ends[0]) / (pivots[m] - ends[1]);
  return (Reals(m + 1) << x.col(0) + last * x.col(1), last).finished();
}

// The tangent over its mean size, and its derivative, blurred to about `cutoff` waves.
std::pair<Complexes, Complexes> blurred_tangent(ComplexesIn curve, double cutoff) {
  const Index highest = curve.size() / 2, kept = std::min(highest, kMatchPoints - 1);
  const Eigen::ArrayXd k = Eigen::ArrayXd::LinSpaced(2 * kept + 1, -kept, kept);
  Complexes series = curve.segment(highest - kept, k.size()).array() * k;
  series.array() *= (-0.5 * (k / cutoff).square()).exp() / series.norm();
  std::pair<Complexes, Complexes> out{Complexes(4 * kMatchPoints), Complexes(4 * kMatchPoints)};
  sample_curve(series, false, out.first);
  sample_curve(series, true, out.second);
  return out;
}

}  // namespace

// Gauss and Newton's method, from coarse features to fine ones.
Reals match_labels(ComplexesIn before, ComplexesIn after) {
  constexpr Index n = kMatchPoints;
  constexpr double step = 2 * kPi / n;
  Reals w = Reals::Zero(n), diagonal(n), load(n);
  for (const double cutoff : {4, 8, 16, 32}) {
    const auto [a, a_slope] = blurred_tangent(before, cutoff);
    const auto [b, b_slope] = blurred_tangent(after, cutoff);
    for (int round = 0; round < 3; ++round) {
      for (Index j = 0; j < n; ++j) {
        const double back = j * step - w[j] / 2, on = j * step + w[j] / 2;
        const Complex slope = (periodic_at(a_slope, back) + periodic_at(b_slope, on)) / 2.0;
        diagonal[j] = std::norm(slope) + 0.1;
        load[j] = std::norm(slope) * w[j] - dot(slope, periodic_at(b, on) - periodic_at(a, back));
      }
      w = solve_cyclic(diagonal, std::pow(kStiffness / step, 2), load);
    }
  }
  const double stretch = (w.tail(n - 1) - w.head(n - 1)).cwiseAbs().maxCoeff() / step;
  return w * std::min(1.0, kLargestStretch / stretch);
}

std::pair<Reals, Reals> lagrange_weights(RealsIn nodes, double x) {
  Reals values = Reals::Ones(nodes.size()), slopes = Reals::Zero(nodes.size());
  for (Index j = 0; j < nodes.size(); ++j) {
    for (Index k = 0; k < nodes.size(); ++k) {
      if (k == j) continue;
      slopes[j] = (slopes[j] * (x - nodes[k]) + values[j]) / (nodes[j] - nodes[k]);
      values[j] *= (x - nodes[k]) / (nodes[j] - nodes[k]);
    }
  }
  return {values, slopes};
}

Eigen::MatrixXcd relabelled(const Eigen::Ref<const ComplexRows>& curves,
                            const Eigen::Ref<const RealRows>& warps, Index home, Index highest) {
  const Index n = fft_size(3 * highest);
  Eigen::MatrixXcd out(2 * highest + 1, curves.rows());
  Complexes table(fft_size(8 * curves.cols())), points(n);
  for (const Index way : {1, -1}) {
    Reals labels = Reals::LinSpaced(n, 0, 2 * kPi * double(n - 1) / double(n));
    for (Index frame = way > 0 ? home : home - 1; 0 <= frame && frame < curves.rows();
         frame += way) {
      for (Index j = 0; frame != home && j < n; ++j) {
        const auto warp = warps.row(frame - (way > 0));
        double shift = 0;
        for (int round = 0; round < 4; ++round)
          shift = way * periodic_at(warp, labels[j] + shift / 2);
        labels[j] += shift;
      }
      sample_curve(curves.row(frame).transpose(), false, table);
      for (Index j = 0; j < n; ++j) points[j] = periodic_at(table, labels[j]) / double(n);
      fft(points, -1);
      out.col(frame) << points.tail(highest), points.head(highest + 1);
    }
  }
  return out;
}

}  // namespace amoeboid
