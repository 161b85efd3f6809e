#include "mapping/untangle.hpp"

#include <algorithm>

#include "mapping/polygon.hpp"

namespace amoeboid {
namespace {

// As shares of the perimeter: points closer than kSame are one point, and sides closer than kHair
// touch. Both lie far above rounding, so that shifting or turning an outline changes no decision.
constexpr double kSame = 1e-7, kHair = 1e-9;
constexpr double kParallel = 1e-6;  // Radians.
constexpr int kMostCuts = 300;

Complexes kept_where(ComplexesIn points, const Eigen::Array<bool, Eigen::Dynamic, 1>& keep) {
  Complexes kept(keep.count());
  for (Index k = 0, count = 0; k < points.size(); ++k) {
    if (keep[k]) kept[count++] = points[k];
  }
  return kept;
}

// Splits the polygon where sides i < j meet, keeps the larger part, and returns the other's area.
double cut_loop(Complexes& points, ComplexesIn sides, Index i, Index j) {
  const Complex ratio = sides[i] / sides[j];
  Complexes meeting(0);
  if (std::abs(ratio.imag()) > kParallel * std::abs(ratio)) {
    const double share = ((points[j] - points[i]) / sides[j]).imag() / ratio.imag();
    meeting.setConstant(1, points[i] + std::clamp(share, 0.0, 1.0) * sides[i]);
  } else {  // Sides in one line meet at an end that they share, or else need no new corner.
    for (const Complex end : {points[i] + sides[i], points[i]}) {
      const double gap = std::min(std::abs(end - points[j]), std::abs(end - points[j] - sides[j]));
      if (gap < kSame * std::abs(sides[i])) meeting.setConstant(1, end);
    }
  }
  Complexes inner(meeting.size() + j - i), outer(meeting.size() + points.size() - (j - i));
  inner << meeting, points.segment(i + 1, j - i);
  outer << points.head(i + 1), meeting, points.tail(points.size() - j - 1);
  const double inside = std::abs(signed_area(inner)), outside = std::abs(signed_area(outer));
  points = inside > outside ? inner : outer;
  return std::min(inside, outside);
}

}  // namespace

std::pair<Complexes, std::optional<double>> untangle(Complexes points) {
  std::optional<double> lost;
  for (int cut = 0; cut < kMostCuts; ++cut) {
    const Index n = points.size();
    if (n < 3) return {points, lost};
    Complexes sides(n), bisectors(n);
    for (Index k = 0; k < n; ++k) sides[k] = points[(k + 1) % n] - points[k];
    const Eigen::ArrayXd lengths = sides.cwiseAbs();
    const double perimeter = lengths.sum();
    if (lengths.minCoeff() <= kSame * perimeter) {
      points = kept_where(points, lengths > kSame * perimeter);
      continue;
    }
    for (Index k = 0, before = n - 1; k < n; before = k++) {
      bisectors[k] = sides[k] / lengths[k] + sides[before] / lengths[before];
    }
    const Eigen::ArrayXd openings = bisectors.cwiseAbs();
    if (openings.minCoeff() < kParallel) {  // The tip of a whisker, where the outline doubles back.
      points = kept_where(points, openings >= kParallel);
      lost = lost.value_or(0);
      continue;
    }
    // Where the outline touches itself, moving it a hair inwards or outwards makes it cross.
    const Complexes hair = bisectors.array() * (kI * (kHair * perimeter / openings));
    const Complexes spokes = points.array() - points[0];
    auto pairs = crossing_sides(spokes + hair, 1000);
    if (pairs.empty()) pairs = crossing_sides(spokes - hair, 1000);
    if (pairs.empty()) return {points, lost};
    const auto rank = [n](std::pair<Index, Index> p) {
      return std::pair(std::min(p.second - p.first, n - p.second + p.first), p.first);
    };
    const auto [i, j] = *std::min_element(pairs.begin(), pairs.end(),
                                          [&](auto a, auto b) { return rank(a) < rank(b); });
    lost = lost.value_or(0) + cut_loop(points, sides, i, j);
  }
  return {points, HUGE_VAL};
}

}  // namespace amoeboid
