#include "mapping/boundary.hpp"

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
  points_.resize(leaves);
  tangents_.resize(leaves);
  sample_shape(shape_, false, points_);
  sample_shape(shape_, true, tangents_);

  // Linear interpolation misses by an eighth of the second difference. Twice the largest of four
  // nearby ones covers what the samples, four or more to the shortest wave, do not show.
  const Index last = leaves - 1;
  rounding_ = 16 * kEpsilon * std::sqrt(tangents_.squaredNorm() / double(leaves));
  bends_.resize(leaves + 3);
  for (Index j = -1; j < leaves + 2; ++j) {
    bends_[j + 1] =
        taxicab(tangents_[(j - 1) & last] - 2.0 * tangents_[j & last] + tangents_[(j + 1) & last]);
  }
  const auto bend = [&](Index shift) { return bends_.segment(shift, leaves).array(); };
  slacks_ = bend(0).max(bend(1)).max(bend(2).max(bend(3))) / 4 + rounding_;

  boxes_.resize(2 * leaves);
  headings_.resize(2 * leaves);
  for (Index node = leaves; node < 2 * leaves; ++node) {
    const Arc leaf = arc(node);
    const Eigen::Array2d start(leaf.start.real(), leaf.start.imag());
    const Eigen::Array2d end(leaf.end.real(), leaf.end.imag());
    const double sag = leaf.sag();
    boxes_[node] = {start.min(end) - sag, start.max(end) + sag};
    headings_[node] = leaf.headings();
  }
  for (Index node = last; node >= 1; --node) {
    const Box &left = boxes_[2 * node], &right = boxes_[2 * node + 1];
    boxes_[node] = {left.low.min(right.low), left.high.max(right.high)};
    headings_[node] = headings_[2 * node] & headings_[2 * node + 1];
  }
}

Arc Boundary::arc(Index node) const {
  const Index j = node - leaves(), next = (j + 1) & (leaves() - 1);
  const double width = 2 * kPi / double(leaves());
  return {double(j) * width, width,           points_[j], points_[next],
          tangents_[j],      tangents_[next], slacks_[j]};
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
