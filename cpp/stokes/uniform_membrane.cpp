#include "stokes/uniform_membrane.hpp"

#include "series/fft.hpp"

namespace amoeboid {
namespace {

constexpr Index kMostPoints = Index(1) << 22;

// The power, up to a factor, in the highest eighth of a spectrum's frequencies.
double tail_power(ComplexesIn spectrum) {
  const Index n = spectrum.size();
  return spectrum.segment(n / 2 - n / 16, n / 8).squaredNorm() / double(2 * n);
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
  fft(slip, -1);
  slip[0] = slip[points / 2] = 0;
  for (Index k = 1; k < points; ++k) {
    slip[k] =
        Complex(slip[k].imag(), -slip[k].real()) * (1 / double(frequency(k, points) * points));
  }
  fft(slip, 1);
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
  Index points = fft_size(std::max<Index>(32, 4 * shape.size()));
  for (double tail; (tail = expand_on(points, shape, rate)) > resolution; points *= 2) {
    if (points < kMostPoints) continue;
    if (tail < 1e-6) break;
    fail(Fault::kConvergence,
         "The outline is too close to a cusp for the uniform membrane: ", points,
         " points do not resolve its tangent. Use a smoother shape, or the conformal membrane.");
  }
  treading.set_spectrum(tangent_.head(points), 1 / double(points));
  velocity.set_spectrum(slip_.head(points), 1 / double(points));
  velocity.positive[0] += rate[0];
  velocity.mean += rate[1];
  velocity.negative.head(rate.size() - 2) += rate.tail(rate.size() - 2);
}

}  // namespace amoeboid
