// What depends on the arc length of a Laurent shape: a slip, and the membrane that stretches
// evenly, so that each of its points keeps its share of the perimeter.
#pragma once

#include "stokes/boundary_velocity.hpp"
#include "stokes/slip.hpp"

namespace amoeboid {

class UniformMembrane {
 public:
  // `velocity` is the rate plus the slip along the outline that evens out the stretching.
  // `treading` is the unit tangent times the perimeter over 2 pi: the motion that stays free.
  // Both are full Fourier series, refined until their tails are below `resolution`. The errors
  // of U, Omega and the power are of the order of its square.
  void expand(ComplexesIn shape, ComplexesIn rate, double resolution, BoundaryVelocity& velocity,
              BoundaryVelocity& treading);
  // The slip's velocity, to the same resolution.
  void expand(ComplexesIn shape, const Slip& slip, double resolution, BoundaryVelocity& velocity);

 private:
  double expand_on(Index points, ComplexesIn shape, const Slip& slip);
  double expand_on(Index points, ComplexesIn shape, ComplexesIn rate);

  Complexes tangent_, slip_;
  Reals speed_;
};

}  // namespace amoeboid
