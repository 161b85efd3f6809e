#include "stokes/swimmer.hpp"

namespace amoeboid {
namespace {

// On a circle, treading is the same as turning. Where their powers differ by less than this,
// rounding would decide between them, so the membrane does not tread.
constexpr double kRound = 1e-14;

}  // namespace

void Swimmer::set_shape(ComplexesIn shape, Method method, double resolution) {
  resolution_ = resolution;
  shape_ = shape;
  system_.set(shape, method, std::max(1e-14, 0.01 * resolution * resolution));
  rotation_.set_rotation(shape);
  system_.solve(rotation_.negative, rotation_.phi);
}

Motion Swimmer::swim(ComplexesIn rate, Membrane membrane) {
  require(rate.size() == shape_.size(), "The rate needs one entry for each coefficient.");
  if (membrane == Membrane::kUniform) {
    uniform_.expand(shape_, rate, resolution_, velocity_, treading_);
  } else {
    velocity_.set_rate(rate);
  }
  if (membrane == Membrane::kFreeSpin) {  // i sigma w'
    treading_.set_rotation(shape_);
    for (Index k = 0; k < treading_.negative.size(); ++k) treading_.negative[k] *= -double(k + 1);
  }
  return release(membrane != Membrane::kConformal);
}

Motion Swimmer::swim(ComplexesIn rate, Membrane membrane, const Slip& slip) {
  const Motion first = swim(rate, membrane);
  if (!slip.any()) return first;
  uniform_.expand(shape_, slip, resolution_, treading_);
  Laurent against = treading_.series();
  against.terms *= -1;
  const Motion more = swim(velocity_.series() - against);
  return {first.velocity + more.velocity, first.angular_velocity + more.angular_velocity,
          more.power};
}

Motion Swimmer::swim(const Laurent& velocity) {
  const Laurent padded = velocity - Laurent{1, Complexes::Zero(shape_.size())};
  velocity_.positive = padded.terms.head(padded.top).reverse();
  velocity_.mean = padded.terms[padded.top];
  velocity_.negative = padded.terms.tail(-padded.bottom());
  return release(false);
}

// No torque means least power over the rotation, so the free motions are projected out of the
// velocity one after the other, in the inner product that the power defines.
Motion Swimmer::release(bool treads) {
  system_.solve(velocity_.negative, velocity_.phi);
  const double turning_power = dissipation(rotation_, rotation_);
  double omega = -dissipation(velocity_, rotation_) / turning_power;
  velocity_.add(omega, rotation_);
  treads_ = false;
  if (treads) {
    system_.solve(treading_.negative, treading_.phi);
    turn_ = -dissipation(treading_, rotation_) / turning_power;
    treading_.add(turn_, rotation_);
    const double treading_power = dissipation(treading_, treading_);
    treads_ = treading_power > kRound * turning_power;
    if (treads_) {
      const double speed = -dissipation(velocity_, treading_) / treading_power;
      velocity_.add(speed, treading_);
      omega += speed * turn_;
    }
  }
  // The body moves at minus the far velocity lambda_0 - sum of n h_n conj A_n.
  const Complexes& h = system_.h();
  Complex mean = 0;
  for (Index k = 0; k < h.size(); ++k) mean += double(k + 1) * h[k] * std::conj(velocity_.phi[k]);
  const Complex velocity = mean - velocity_.mean - kI * omega * shape_[1];
  velocity_.mean = mean;
  return {velocity, omega, std::max(0.0, 4 * kPi * dissipation(velocity_, velocity_))};
}

}  // namespace amoeboid
