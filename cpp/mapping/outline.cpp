#include "mapping/outline.hpp"

#include <algorithm>
#include <vector>

#include "mapping/polygon.hpp"
#include "series/fft.hpp"
#include "series/nonuniform.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// Two points face each other across a gap if the way along the outline is this much longer.
constexpr double kDetour = 3;

// Entry k is the way from the first point to point k, and the last entry is the perimeter.
Reals arc_lengths(ComplexesIn points) {
  const Index n = points.size();
  require(n >= 3 && points.allFinite(), "An outline needs three finite points or more.");
  Reals lengths(n + 1);
  lengths[0] = 0;
  for (Index k = 0; k < n; ++k)
    lengths[k + 1] = lengths[k] + modulus(points[(k + 1) % n] - points[k]);
  require(lengths[n] > 0, "An outline's points must not all coincide.");
  return lengths;
}

double longest_side(ComplexesIn points) {
  const Index n = points.size();
  const double inner = (points.tail(n - 1) - points.head(n - 1)).cwiseAbs2().maxCoeff();
  return std::max(std::sqrt(inner), modulus(points[0] - points[n - 1]));
}

// Calls visit(i, j, distance) for the pairs i < j that face each other at less than `within`.
template <class Visit>
void for_facing_pairs(ComplexesIn points, double within, Visit visit) {
  const Index n = points.size();
  const Reals lengths = arc_lengths(points);
  const double longest = longest_side(points);
  for (Index i = 0; i < n; ++i) {
    if (i % 256 == 255) checkpoint();
    for (Index j = i + 2; j < n; ++j) {
      const double distance = modulus(points[j] - points[i]), way = lengths[j] - lengths[i];
      if (distance >= within) {
        j += Index((distance - within) / longest);  // These are too far as well.
      } else if (std::min(way, lengths[n] - way) > kDetour * distance) {
        visit(i, j, distance);
      }
    }
  }
}

// Calls visit(i, side, distance) with each point's nearest side. The search goes on from the last
// point's side, and stops early at a side that is nearer than what visit last returned.
template <class Visit>
void for_nearest_sides(ComplexesIn points, ComplexesIn polygon, double enough, Visit visit) {
  const Index n = polygon.size();
  const double longest = longest_side(polygon);
  Index nearest = 0;
  for (Index i = 0; i < points.size(); ++i) {
    if (i % 256 == 255) checkpoint();
    double least = HUGE_VAL;
    for (Index step = 0, start = nearest; step < n && least > enough; ++step) {
      const Index k = start + step < n ? start + step : start + step - n;
      const double distance =
          distance_to_segment(points[i], polygon[k], polygon[k + 1 < n ? k + 1 : 0]);
      if (distance < least) least = distance, nearest = k;
      step += Index(std::min((distance - least) / longest, double(n)));  // These are too far.
    }
    enough = visit(i, nearest, least);
  }
}

}  // namespace

// z'' is a row of impulses at the vertices, so the harmonics are exact and do not alias.
Complexes polygon_harmonics(ComplexesIn points, RealsIn labels, Index highest) {
  const Index n = points.size();
  require(labels.size() == n && labels.allFinite(), "Each point needs a label.");
  const Reals angles = (Reals(n + 1) << labels, 2 * kPi).finished();
  Complexes impulses = Complexes::Zero(n), harmonics(2 * highest + 1);
  Complex mean = 0;
  for (Index k = 0; k < n; ++k) {
    const Index next = (k + 1) % n;
    const double width = angles[k + 1] - angles[k];
    if (width < 1e-12) continue;
    const Complex slope = (points[next] - points[k]) / width;
    impulses[k] += slope;
    impulses[next] -= slope;
    mean += (points[k] + points[next]) * (width / (4 * kPi));
  }
  NonuniformSums().compute(-angles.head(n), impulses, -highest, harmonics);
  for (Index k = -highest; k <= highest; ++k) {
    harmonics[k + highest] = k ? harmonics[k + highest] / (-2 * kPi * double(k * k)) : mean;
  }
  return harmonics;
}

void sample_curve(ComplexesIn harmonics, bool tangent, ComplexesOut out) {
  const Index highest = harmonics.size() / 2;
  out.setZero();
  for (Index k = -highest; k <= highest; ++k) {
    out[k & (out.size() - 1)] = harmonics[k + highest] * (tangent ? kI * double(k) : 1.0);
  }
  fft(out, 1);
}

Complexes fill_creeks(ComplexesIn points, double width) {
  const Index n = points.size();
  Reals swept = Reals::Zero(n + 1);  // Twice the area swept out from the first point.
  for (Index k = 0; k < n; ++k) {
    swept[k + 1] = swept[k] + cross(points[k] - points[0], points[(k + 1) % n] - points[0]);
  }
  // A chord cuts the outline into two loops. One that runs clockwise encloses fluid.
  const Reals lengths = arc_lengths(points);
  std::vector<Index> strides(n, 1);  // From each point to the far end of its longest chord.
  Complexes pushes = Complexes::Zero(n);
  for_facing_pairs(points, width, [&](Index i, Index j, double distance) {
    const double between =
        swept[j] - swept[i] + cross(points[j] - points[0], points[i] - points[0]);
    const bool wraps = between > swept[n];
    const double loop = wraps ? swept[n] - between : between, way = lengths[j] - lengths[i];
    if (loop >= 0) return;
    if (-loop > 2 * width * (wraps ? lengths[n] - way : way)) {  // Its mean width is over 2 widths.
      const Complex push = (points[i] - points[j]) * ((width / distance - 1) / 2);
      if (dot(push, push) > dot(pushes[i], pushes[i])) pushes[i] = push;
      if (dot(push, push) > dot(pushes[j], pushes[j])) pushes[j] = -push;
    } else if (wraps) {
      strides[j] = std::max(strides[j], n - j + i);
    } else {
      strides[i] = std::max(strides[i], j - i);
    }
  });
  Complexes kept(n);
  Index count = 0, start;  // The outermost point lies in no creek.
  (points.array() - points.mean()).abs2().maxCoeff(&start);
  for (Index k = start; k < start + n; k += strides[k % n])
    kept[count++] = points[k % n] + pushes[k % n];
  if (count < 3) return points;
  return kept.head(count);
}

double narrowest_gap(ComplexesIn points, double enough) {
  if (!crossing_sides(points, 1).empty()) return 0;
  double least = enough;
  for_facing_pairs(points, enough,
                   [&](Index, Index, double distance) { least = std::min(least, distance); });
  return least;
}

Complexes subdivide(ComplexesIn points, double longest) {
  require(arc_lengths(points)[points.size()] < 1e9 * longest, "The outline is too long to divide.");
  std::vector<Complex> out;
  for (Index k = 0; k < points.size(); ++k) {
    const Complex side = points[(k + 1) % points.size()] - points[k];
    const double parts = std::ceil(std::abs(side) / longest - 1e-6);
    for (double j = 0; j < parts; ++j) out.push_back(points[k] + side * j / parts);
  }
  return Eigen::Map<Complexes>(out.data(), out.size());
}

Mask rasterize(ComplexesIn points, Index rows, Index columns) {
  Mask mask = Mask::Zero(rows, columns);
  const auto within = [](double x, Index n) { return Index(std::clamp(x, 0.0, double(n))); };
  for (Index k = 0; k < points.size(); ++k) {
    const Complex a = points[k], b = points[(k + 1) % points.size()];
    const Index from = within(std::floor(a.imag()) + 1, rows),
                to = within(std::floor(b.imag()) + 1, rows);
    for (Index row = std::min(from, to); row < std::max(from, to); ++row) {
      const double x = a.real() + (row - a.imag()) * (b - a).real() / (b - a).imag();
      if (const Index j = within(std::ceil(x), columns); j < columns) mask(row, j) ^= 255;
    }
  }
  for (Index row = 0; row < rows; ++row) {
    for (Index j = 1; j < columns; ++j) mask(row, j) ^= mask(row, j - 1);
  }
  return mask;
}

double largest_distance(ComplexesIn a, ComplexesIn b) {
  require(arc_lengths(a).allFinite() && arc_lengths(b).allFinite(), "An outline is too large.");
  double largest = 0;
  const auto keep = [&](Index, Index, double d) { return largest = std::max(largest, d); };
  for_nearest_sides(a, b, largest, keep);
  for_nearest_sides(b, a, largest, keep);
  return largest;
}

std::pair<Reals, Reals> nearest_sides(ComplexesIn points, ComplexesIn polygon) {
  require(points.allFinite() && arc_lengths(polygon).allFinite(), "An outline is too large.");
  Reals sides(points.size()), distances(points.size());
  for_nearest_sides(points, polygon, 0, [&](Index i, Index side, double distance) {
    sides[i] = side, distances[i] = distance;
    return 0.0;
  });
  return {sides, distances};
}

}  // namespace amoeboid
