#include "mapping/polygon_map.hpp"

#include "mapping/polygon_series.hpp"
#include "series/laurent.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// Outside this radius the Laurent series converges to rounding in so many terms.
constexpr double kSeriesRadius = 1.15;
constexpr Index kSeriesTerms = 256;
constexpr int kPanelNodes = 11;
const Complex kNowhere{NAN, NAN};

}  // namespace

PolygonMap::PolygonMap(Polygon polygon, Prevertices prevertices)
    : polygon_(std::move(polygon)), prevertices_(std::move(prevertices)), series_(kSeriesTerms) {
  const Index n = polygon_.corners.size();
  require(prevertices_.gaps.size() == n && prevertices_.angles.size() == n &&
              prevertices_.gaps.allFinite() && prevertices_.gaps.minCoeff() > 0,
          "The prevertices do not belong to this polygon.");
  rule_.set(kPanelNodes, polygon_.betas);
  PolygonSeries().coefficients(prevertices_.capacity, prevertices_.angles, polygon_.betas, series_);
  Index widest = 0;
  for (Index k = 1; k < n; ++k) widest = clearance(k) > clearance(widest) ? k : widest;
  const Place outside{widest, -kI * std::log(kSeriesRadius)};
  series_[1] = polygon_.corners[widest] - polygon_.corners[0] + image_from_corner(outside) -
               shape_at(series_, zeta_at(outside)).first;
}

double PolygonMap::clearance(Index corner) const {
  const Reals& gaps = prevertices_.gaps;
  return std::min(gaps[corner], gaps[(corner + gaps.size() - 1) % gaps.size()]);
}

Complex PolygonMap::zeta_at(const Place& place) const {
  return std::exp(kI * (prevertices_.angles[place.corner] + place.offset));
}

PolygonMap::Place PolygonMap::from_nearest_corner(Place place) const {
  const Reals& gaps = prevertices_.gaps;
  const Index n = gaps.size();
  while (place.offset.real() < 0 && -place.offset.real() > gaps[(place.corner + n - 1) % n] / 2) {
    place.corner = (place.corner + n - 1) % n;
    place.offset += gaps[place.corner];
  }
  while (place.offset.real() > gaps[place.corner] / 2) {
    place.offset -= gaps[place.corner];
    place.corner = (place.corner + 1) % n;
  }
  return place;
}

Complex PolygonMap::slope(const Place& place) const {
  const Reals& gaps = prevertices_.gaps;
  const Index n = gaps.size();
  const double shrink = std::exp(place.offset.imag()), loss = -std::expm1(place.offset.imag());
  Complex log = 0;
  const auto add = [&](Index k, double from_corner) {
    // 1 - zeta_k / zeta, without cancellation.
    const Complex half = std::polar(1.0, (from_corner - place.offset.real()) / 2);
    const double sine = 2 * shrink * half.imag();
    const Complex factor(loss + sine * half.imag(), -sine * half.real());
    log += polygon_.betas[k] * Complex(std::log(std::abs(factor)), std::arg(factor));
  };
  Index ahead = 0;
  for (double angle = 0; ahead < n && angle < kPi; angle += gaps[(place.corner + ahead++) % n]) {
    add((place.corner + ahead) % n, angle);
  }
  double angle = 0;
  for (Index m = n - 1; m >= ahead; --m) {
    const Index k = (place.corner + m) % n;
    add(k, angle -= gaps[k]);
  }
  return kI * prevertices_.capacity * zeta_at(place) * std::exp(log);
}

Complex PolygonMap::image_from_corner(const Place& place) const {
  const double length = std::abs(place.offset);
  if (length < 1e-290) return 0;
  const Complex direction = place.offset / length;
  Complex integral = 0;
  rule_.for_nodes(place.corner, length, clearance(place.corner) / 2, [&](double x, double weight) {
    integral += weight * slope({place.corner, x * direction});
  });
  return integral * direction;
}

Complex PolygonMap::operator()(Complex zeta) const {
  const double radius = std::abs(zeta);
  if (radius >= kSeriesRadius) return polygon_.corners[0] + shape_at(series_, zeta).first;
  if (!(radius >= 1 - 1e-13)) return kNowhere;
  Index nearest = 0;
  Complex offset = HUGE_VAL;
  for (Index k = 0; k < polygon_.corners.size(); ++k) {
    const double angle = std::arg(zeta * std::polar(1.0, -prevertices_.angles[k]));
    if (std::abs(angle) < std::abs(offset.real())) nearest = k, offset = angle;
  }
  // The map is steep enough at a creek's corner to turn the rounding of zeta into a long way.
  if (radius > 1 + 2 * kEpsilon) offset -= kI * std::log(radius);
  if (std::abs(offset) < 4 * kEpsilon) return polygon_.corners[nearest];
  const Place place = from_nearest_corner({nearest, offset});
  return polygon_.corners[place.corner] + image_from_corner(place);
}

// Newton's method towards w = corners[corner] + target. Steps shorter than the distance to the
// nearest prevertex keep the image near the straight line, which the caller knows to be in the
// fluid.
PolygonMap::Place PolygonMap::follow_line(Place place, Index corner, Complex target) const {
  static const GaussJacobi gauss(4, 0);
  const auto exact_miss = [&] {
    return polygon_.corners[corner] - polygon_.corners[place.corner] + target -
           image_from_corner(place);
  };
  Complex miss = exact_miss();
  double last = HUGE_VAL;  // The miss before the last whole step.
  for (int iteration = 0; iteration < 5000; ++iteration) {
    checkpoint();
    const Complex derivative = slope(place);
    const double size = std::abs(derivative), reach = std::min(1.0, std::abs(place.offset)) / 2;
    const double distance = std::abs(miss), length = distance / size;
    if (length <= 4 * kEpsilon * reach || reach < 1e-280) return place;
    if (distance > last / 2 && last < 1e-9 * prevertices_.capacity) return place;
    Complex step = miss / distance * std::conj(derivative / size) * std::min(length, reach);
    step.imag(std::min(step.imag(), -place.offset.imag()));
    // On the way, a short rule along the step saves integrating from the corner.
    const bool on_the_way = length > reach && iteration % 8 != 7;
    for (Index q = 0; on_the_way && q < gauss.nodes.size(); ++q) {
      miss -= gauss.weights[q] * step * slope({place.corner, place.offset + gauss.nodes[q] * step});
    }
    place = from_nearest_corner({place.corner, place.offset + step});
    if (!on_the_way) miss = exact_miss();
    // At a corner, or against the outline, steps gain nothing once the miss is rounding.
    const bool rounding = distance < 64 * kEpsilon * prevertices_.capacity;
    last = length <= reach || rounding ? distance : HUGE_VAL;
  }
  fail(Fault::kConvergence, "The inverse map did not converge at ",
       polygon_.corners[corner] + target, ". Solve the map with a smaller tol.");
}

Complex PolygonMap::inverse(Complex z) const {
  const Index n = polygon_.corners.size();
  // The map is one to one, so any root outside the circle is the answer.
  const Complex shifted = z - polygon_.corners[0];
  Complex zeta = (shifted - series_[1]) / series_[0];
  for (int iteration = 0; iteration < 20 && std::abs(zeta) >= kSeriesRadius; ++iteration) {
    const auto [value, derivative] = shape_at(series_, zeta);
    const Complex step = (shifted - value) / derivative;
    zeta += step;
    if (std::abs(step) < 1e-10 * std::abs(zeta)) return zeta;
  }

  // Otherwise start from the nearest point of the polygon, which has a clear line to z.
  Index side = 0;
  double distance = HUGE_VAL;
  bool inside = false;
  const double rounding = 8 * kEpsilon * (std::abs(z) + prevertices_.capacity);
  for (Index k = 0; k < n; ++k) {
    const Complex a = polygon_.corners[k], b = polygon_.corners[(k + 1) % n];
    const bool left = cross(b - a, z - a) > 0;
    if ((a.imag() > z.imag()) != (b.imag() > z.imag()) && left == (b.imag() > a.imag())) {
      inside = !inside;
    }
    // Of the two faces of a slit, take the one that looks at z.
    const double away = distance_to_segment(z, a, b) + (left ? rounding / 2 : 0);
    if (away < distance) side = k, distance = away;
  }
  if (inside && distance > 100 * rounding) return kNowhere;
  const Complex start = polygon_.corners[side], along = polygon_.side(side);
  const double fraction = nearest_fraction(z, start, start + along);
  const Index corner = fraction < 0.5 ? side : (side + 1) % n;
  const Complex from_corner = z - polygon_.corners[corner];
  if (std::abs(from_corner) <= rounding) return zeta_at({corner, 0});
  Place place{side, prevertices_.gaps[side] / 2};
  if (std::min(fraction, 1 - fraction) * std::abs(along) <= rounding) {
    // Near a corner the map multiplies angles by 1 + beta.
    const double opening = 1 + polygon_.betas[corner];
    const Complex bisector = polygon_.side(corner) * std::polar(1.0, -kPi * opening / 2);
    const double angle = std::clamp(std::arg(from_corner / bisector) / opening, -kPi / 2, kPi / 2);
    place = {corner, -kI * std::polar(1e-2 * clearance(corner), angle)};
  } else {
    place = follow_line(place, side, fraction * along);
    if (inside) return zeta_at(place);
  }
  return zeta_at(follow_line(place, corner, from_corner));
}

}  // namespace amoeboid
