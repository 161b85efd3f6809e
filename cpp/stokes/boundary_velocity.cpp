#include "stokes/boundary_velocity.hpp"

namespace amoeboid {

void BoundaryVelocity::set_rate(ComplexesIn rate) {
  positive = rate.head(1);
  mean = rate[1];
  negative = rate.tail(rate.size() - 2);
}

void BoundaryVelocity::set_rotation(ComplexesIn shape) {
  positive = kI * shape.head(1);
  mean = 0;
  negative = kI * shape.tail(shape.size() - 2);
}

void BoundaryVelocity::set_spectrum(ComplexesIn spectrum, double scale) {
  const Index n = spectrum.size() / 2 - 1;
  mean = scale * spectrum[0];
  positive = scale * spectrum.segment(1, n);
  negative = scale * spectrum.tail(n).reverse();
}

void BoundaryVelocity::add(double factor, const BoundaryVelocity& other) {
  mean += factor * other.mean;
  positive.head(other.positive.size()) += factor * other.positive;
  negative.head(other.negative.size()) += factor * other.negative;
  if (phi.size() == negative.size() && other.phi.size() == other.negative.size()) {
    phi.head(other.phi.size()) += factor * other.phi;
  }
}

Laurent BoundaryVelocity::series() const {
  Laurent result{positive.size(), Complexes(positive.size() + 1 + negative.size())};
  result.terms.head(positive.size()) = positive.reverse();
  result.terms[positive.size()] = mean;
  result.terms.tail(negative.size()) = negative;
  return result;
}

double weighted_dot(ComplexesIn u, ComplexesIn v) {
  using Pair = Eigen::Map<const Eigen::Array2d>;
  Eigen::Array2d sum = Eigen::Array2d::Zero();
  double n = 1;
  for (Index k = 0; k < std::min(u.size(), v.size()); ++k, ++n) {
    sum += n * Pair(doubles(u.data() + k)) * Pair(doubles(v.data() + k));
  }
  return sum.sum();
}

double dissipation(const BoundaryVelocity& u, const BoundaryVelocity& v) {
  return weighted_dot(u.positive, v.positive) + 2 * weighted_dot(u.phi, v.negative) -
         weighted_dot(u.negative, v.negative);
}

}  // namespace amoeboid
