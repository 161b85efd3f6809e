// The flow around a free swimmer, at rest far away, for viscosity 1.
#pragma once

#include "mapping/shape_inverse.hpp"
#include "series/laurent.hpp"

namespace amoeboid {

// With w measured from a_0, the velocity is Phi - w conj(Phi' / w') - conj Psi.
// Every field is NaN inside the body.
class Field {
 public:
  // `velocity` is that of the boundary in the lab, and phi holds A_1, A_2, ...
  Field(ComplexesIn shape, const Laurent& velocity, ComplexesIn phi);

  Complex velocity(Complex z) const;
  // The pressure, plus i times the vorticity dv/dx - du/dy.
  Complex pressure_and_vorticity(Complex z) const;
  // The velocity is (d/dy, -d/dx) of it. It jumps by the rate of change of the area where
  // a_1 zeta is negative.
  double stream_function(Complex z) const;
  // B_1, ..., B_count, for Psi with w measured from the origin.
  Complexes psi(Index count) const;

 private:
  ShapeInverse inverse_;
  Complex center_, heading_;
  Laurent slope_, phi_, phi_slope_, psi_by_slope_, chi_;
  double source_;
};

}  // namespace amoeboid
