// Exact gradients of the swimming motion, by the adjoint method, for the conformal membrane.
#pragma once

#include "stokes/swimmer.hpp"

namespace amoeboid {

// The gradient of a real Q by a complex a is dQ/d(Re a) + i dQ/d(Im a), so dQ = Re(conj(g) da).
class Differentiator {
 public:
  using Rows = Eigen::Ref<ComplexRows>;
  // Call after swimmer.swim. The four rows are for Re U, Im U, Omega and the power.
  void differentiate(Swimmer& swimmer, const Motion& motion, Rows by_shape, Rows by_rate);

 private:
  void pull_back(ComplexesIn adjoint, double factor, Complex direct, ComplexesOut by_shape);

  PowerSeries series_;
  Hankel h_;
  Complexes inverse_, weighted_phi_, by_h_, work_, adjoint_;
};

// The motion is linear in the rate and the power is quadratic. For the real vector
// r = [Re rate_0, Im rate_0, Re rate_1, ...]: [Re U, Im U, Omega] = connection r, and the power
// is r . metric r.
std::pair<RealRows, RealRows> control_matrices(ComplexesIn shape);

}  // namespace amoeboid
