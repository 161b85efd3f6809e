#include "stokes/uniform_membrane.hpp"

#include "series/fft.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr Index kMostPoints = Index(1) << 22;

// The power, up to a factor, in the highest eighth of a spectrum's frequencies.
double tail_power(ComplexesIn spectrum) {
  const Index n = spectrum.size();
  return spectrum.segment(n / 2 - n / 16, n / 8).squaredNorm() / double(2 * n);
}

// Doubles the points until tail_at(points) is below the resolution.
template <class Tail>
Index resolving(Index least, double resolution, Tail tail_at) {
  Index points = fft_size(std::max<Index>(32, least)), fewer = 0;
  for (double tail, before = 1; (tail = tail_at(points)) > resolution; before = tail) {
    if (points < kMostPoints) {
      // A tail decays no faster than it has so far, so some doublings are known to fall short.
      const double rate = std::max(std::log(before / tail), 1.0) / double(points - fewer);
      const double wanted = double(points) + std::log(tail / resolution) / rate;
      fewer = points;
      points = fft_size(std::clamp<Index>(wanted, 2 * points, 16 * points));
      points = std::min(points, kMostPoints);
      continue;
    }
    if (tail < 1e-6) break;
    fail(Fault::kConvergence,
         "The outline is too close to a cusp for a slip or the uniform membrane: ", points,
         " points do not resolve its tangent. Use a smoother shape, or the conformal membrane.");
  }
  return points;
}

}  // namespace

// Leaves the spectra in tangent_ and slip_, and returns the relative size of their tails.
double UniformMembrane::expand_on(Index points, ComplexesIn shape, ComplexesIn rate) {
  auto tangent = scratch(tangent_, points), slip = scratch(slip_, points);
  auto speed = scratch(speed_, points);
  sample_shape(shape, true, tangent);
  sample_shape(rate, true, slip);
  const double rate_power = slip.squaredNorm() / double(points);
  // A piece ds = speed dtheta stretches at the rate tangent . d(rate)/dtheta.
  speed = tangent.cwiseAbs2().cwiseSqrt();
  double stretching = 0;
  for (Index j = 0; j < points; ++j) {
    tangent[j] *= 1 / speed[j];
    slip[j] = dot(tangent[j], slip[j]);
    stretching += slip[j].real();
  }
  // The slip's derivative along the outline makes up the difference from even stretching.
  const double perimeter = speed.sum();
  slip = (stretching / perimeter) * speed - slip.real();
  integrate_around(slip);
  multiply_pointwise(slip, tangent);
  fft(slip, -1);
  fft(tangent, -1);
  const double tail =
      std::max(tail_power(tangent), rate_power > 0 ? tail_power(slip) / rate_power : 0);
  tangent *= perimeter / double(points);
  return std::sqrt(tail);
}

void UniformMembrane::expand(ComplexesIn shape, ComplexesIn rate, double resolution,
                             BoundaryVelocity& velocity, BoundaryVelocity& treading) {
  const Index points =
      resolving(4 * shape.size(), resolution, [&](Index n) { return expand_on(n, shape, rate); });
  treading.set_spectrum(tangent_.head(points), 1 / double(points));
  velocity.set_spectrum(slip_.head(points), 1 / double(points));
  velocity.positive[0] += rate[0];
  velocity.mean += rate[1];
  velocity.negative.head(rate.size() - 2) += rate.tail(rate.size() - 2);
}

double UniformMembrane::expand_on(Index points, ComplexesIn shape, const Slip& slip) {
  auto tangent = scratch(tangent_, points), values = scratch(slip_, points);
  auto speed = scratch(speed_, points);
  sample_shape(shape, true, tangent);
  speed = tangent.cwiseAbs2().cwiseSqrt();
  values = speed / (2 * kPi * speed.mean());
  integrate_around(values);
  const double start = values[0].real();
  for (Index j = 0; j < points; ++j) {
    if (j % 1024 == 1023) checkpoint();
    values[j] =
        slip.at(double(j) / double(points) + values[j].real() - start, tangent[j] / speed[j]);
  }
  const double square = values.squaredNorm() / double(points);
  fft(values, -1);
  return square > 0 ? std::sqrt(tail_power(values) / square) : 0;
}

void UniformMembrane::expand(ComplexesIn shape, const Slip& slip, double resolution,
                             BoundaryVelocity& velocity) {
  const Index least = 4 * (shape.size() + slip.harmonics());
  const Index points =
      resolving(least, resolution, [&](Index n) { return expand_on(n, shape, slip); });
  velocity.set_spectrum(slip_.head(points), 1 / double(points));
}

}  // namespace amoeboid
