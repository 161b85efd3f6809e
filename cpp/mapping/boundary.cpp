#include "mapping/boundary.hpp"

#include "kernels/kernels.hpp"
#include "series/laurent.hpp"

namespace amoeboid {
namespace {

// No less than |z|, and cheaper.
double taxicab(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace

double Arc::sag() const { return width * (taxicab(end_tangent - start_tangent) / 8 + slack / 2); }

unsigned Arc::headings() const {
  const auto both = [&](double a, double b) {
    return unsigned(std::min(a, b) > slack) | unsigned(std::max(a, b) < -slack) << 4;
  };
  const double ax = start_tangent.real(), ay = start_tangent.imag();
  const double bx = end_tangent.real(), by = end_tangent.imag();
  return both(ax, bx) | both(ax + ay, bx + by) << 1 | both(ay, by) << 2 |
         both(ay - ax, by - bx) << 3;
}

void Boundary::set(ComplexesIn shape, Index leaves) {
  shape_ = shape * (1.0 / shape[0]);
  shape_[1] = 0;
  points_.resize(leaves + 1);
  tangents_.resize(leaves + 5);
  sample_shape(shape_, false, points_.head(leaves));
  sample_shape(shape_, true, tangents_.segment(2, leaves));
  points_[leaves] = points_[0];
  tangents_.head(2) = tangents_.segment(leaves, 2);
  tangents_.tail(3) = tangents_.segment(2, 3);

  // Linear interpolation misses by an eighth of the second difference. The slack is twice that for
  // the largest of four nearby ones, which covers what the samples, four or more to the shortest
  // wave, do not show.
  // A positive area keeps the mean square of the tangent below the number of terms.
  rounding_ = 16 * kEpsilon * std::sqrt(2.0 + double(shape.size()));
  slacks_.resize(leaves);
  boxes_.resize(2 * leaves);
  headings_.resize(2 * leaves);
  static_assert(sizeof(Box) == 4 * sizeof(double));
  kernels().bound_arcs(doubles(points_.data()), doubles(tangents_.data() + 2), leaves,
                       2 * kPi / double(leaves), rounding_, slacks_.data(),
                       reinterpret_cast<double*>(boxes_.data() + leaves),
                       headings_.data() + leaves);
  for (Index node = leaves - 1; node >= 1; --node) {
    const Box &left = boxes_[2 * node], &right = boxes_[2 * node + 1];
    boxes_[node] = {left.low.min(right.low), left.high.max(right.high)};
    headings_[node] = headings_[2 * node] & headings_[2 * node + 1];
  }
}

Arc Boundary::arc(Index node) const {
  const Index j = node - leaves();
  const double width = 2 * kPi / double(leaves());
  return {double(j) * width, width,     points_[j], points_[j + 1], tangents_[j + 2],
          tangents_[j + 3],  slacks_[j]};
}

std::pair<Arc, Arc> Boundary::halves(const Arc& arc) const {
  const double width = arc.width / 2;
  const Complex sigma = std::polar(1.0, arc.from + width);
  const auto [middle, slope] = shape_at(shape_, sigma);
  const Complex tangent = kI * sigma * slope;
  const double seen = taxicab(tangent - (arc.start_tangent + arc.end_tangent) / 2.0);
  const double slack = std::max({arc.slack / 4, seen / 2, rounding_});
  return {{arc.from, width, arc.start, middle, arc.start_tangent, tangent, slack},
          {arc.from + width, width, middle, arc.end, tangent, arc.end_tangent, slack}};
}

}  // namespace amoeboid
