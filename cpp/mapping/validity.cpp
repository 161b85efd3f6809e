#include "mapping/validity.hpp"

#include "mapping/polygon.hpp"
#include "mapping/shape_geometry.hpp"
#include "series/fft.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// What doubles cannot tell from a cusp (in angle) or a contact (relative to a_1) counts as one.
constexpr double kLeastWidth = 1e-12;
constexpr double kLeastSag = 1e-15;
constexpr Index kMostLeaves = Index(1) << 23;
const char* const kCure =
    " Make the higher coefficients smaller or a_1 larger; for a polygon or a cell, raise inflate or"
    " change the order.";

}  // namespace

// If the sum of n |a_-n| is below |a_1|, no difference quotient of w vanishes.
bool Validator::passes_cheap_test(ComplexesIn shape) const {
  double room = modulus(shape[0]) * (1 - 1e-14);
  for (Index n = 1; n + 1 < shape.size() && room > 0; ++n)
    room -= double(n) * modulus(shape[n + 1]);
  return room > 0;
}

bool Validator::may_split(const Arc& arc, bool too_small, Verdict verdict) {
  if (!too_small && splits_left_-- > 0) {
    if (splits_left_ % 64 == 63) checkpoint();
    return true;
  }
  verdict_ = too_small ? verdict : Verdict::kTooCoarse;
  place_ = arc.start;
  return false;
}

bool Validator::is_simple(Index node) {
  if (boundary_.headings(node)) return true;
  if (node >= boundary_.leaves()) return is_simple(boundary_.arc(node));
  return is_simple(2 * node) && is_simple(2 * node + 1) && are_apart(2 * node, 2 * node + 1, true);
}

bool Validator::is_simple(const Arc& arc) {
  if (arc.headings()) return true;
  if (!may_split(arc, arc.width < kLeastWidth, Verdict::kCusp)) return false;
  const auto [left, right] = boundary_.halves(arc);
  return is_simple(left) && is_simple(right) && are_apart(left, right, true);
}

// Neighbours share the end of a and the start of b, and must share no other point.
bool Validator::are_apart(Index a, Index b, bool neighbours) {
  if (neighbours ? boundary_.headings(a) & boundary_.headings(b)
                 : !boundary_.box(a).meets(boundary_.box(b))) {
    return true;
  }
  if (a >= boundary_.leaves()) return are_apart(boundary_.arc(a), boundary_.arc(b), neighbours);
  return are_apart(2 * a + 1, 2 * b, neighbours) && are_apart(2 * a, 2 * b, false) &&
         are_apart(2 * a + 1, 2 * b + 1, false) && are_apart(2 * a, 2 * b + 1, false);
}

bool Validator::are_apart(const Arc& a, const Arc& b, bool neighbours) {
  const double sag = a.sag() + b.sag();
  if (neighbours) {
    if (a.headings() & b.headings()) return true;
  } else if (!segments_meet(a.start, a.end, b.start, b.end) &&
             distance_to_segment(a.start, b.start, b.end) > sag &&
             distance_to_segment(a.end, b.start, b.end) > sag &&
             distance_to_segment(b.start, a.start, a.end) > sag &&
             distance_to_segment(b.end, a.start, a.end) > sag) {
    return true;
  }
  if (neighbours ? !may_split(b, b.width < kLeastWidth, Verdict::kCusp)
                 : !may_split(b, sag < kLeastSag, Verdict::kCrossing)) {
    return false;
  }
  const auto [a0, a1] = boundary_.halves(a);
  const auto [b0, b1] = boundary_.halves(b);
  return are_apart(a1, b0, neighbours) && are_apart(a0, b0, false) && are_apart(a1, b1, false) &&
         are_apart(a0, b1, false);
}

Validator::Verdict Validator::search() {
  // The two halves of a closed curve meet at both ends, so their quarters are paired by hand.
  verdict_ = Verdict::kValid;
  is_simple(2) && is_simple(3) && are_apart(5, 6, true) && are_apart(7, 4, true) &&
      are_apart(4, 6, false) && are_apart(5, 7, false);
  return verdict_;
}

// The angle through which the tangent turns, or NaN at a cusp.
double Validator::turning(const Arc& arc) const {
  if (arc.headings()) return std::arg(arc.end_tangent * std::conj(arc.start_tangent));
  if (arc.width < kLeastWidth) return NAN;
  const auto [left, right] = boundary_.halves(arc);
  const double first = turning(left);
  return std::isnan(first) ? first : first + turning(right);
}

void Validator::check(ComplexesIn shape) {
  require(shape.size() >= 2 && shape.allFinite(), "A shape needs finite a_1 and a_0 at least.");
  if (!(modulus(shape[0]) >= 1e-40)) {
    fail(Fault::kInvalidShape, "a_1 is zero or below 1e-40, so the shape has no size. The ",
         "coefficients are [a_1, a_0, a_-1, ...]: give a nonzero first one.");
  }
  if (passes_cheap_test(shape)) return;
  if (!(shape_area(shape) > 0)) {
    fail(Fault::kInvalidShape, "The shape is invalid: its area is not positive, so the outline is ",
         "flat, inside out or crosses itself, as when w′ has a zero in |ζ| ≥ 1.", kCure);
  }

  // Splitting an arc costs O(order). Where many need it, sampling finer by FFT is cheaper.
  const Index coarsest = fft_size(4 * shape.size());
  for (Index leaves = coarsest;; leaves *= 2) {
    const bool finest = leaves >= std::min(64 * coarsest, kMostLeaves);
    boundary_.set(shape, leaves);
    splits_left_ = finest ? std::numeric_limits<Index>::max() : 4 * leaves / shape.size();
    if (search() != Verdict::kTooCoarse) break;
  }
  if (verdict_ == Verdict::kValid) return;

  double turns = 0;
  for (Index node = boundary_.leaves(); node < 2 * boundary_.leaves(); ++node) {
    if (node % 64 == 0) checkpoint();
    turns += turning(boundary_.arc(node)) / (2 * kPi);
  }
  const Complex place = shape[1] + shape[0] * place_;
  if (verdict_ == Verdict::kCusp || !(std::abs(turns - 1) < 0.5)) {
    fail(Fault::kInvalidShape,
         "The shape is invalid: w′ has a zero in |ζ| ≥ 1, so the outline has ",
         "a cusp or a loop, near ", place, ".", kCure);
  }
  fail(Fault::kInvalidShape, "The shape is invalid: its outline crosses or touches itself near ",
       place, ".", kCure);
}

}  // namespace amoeboid
