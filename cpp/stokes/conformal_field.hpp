// The flow around a Laurent shape, as series in zeta. The label is the angle of sigma.
#pragma once

#include "mapping/shape_inverse.hpp"
#include "series/laurent.hpp"
#include "stokes/field.hpp"

namespace amoeboid {

class ConformalField : public Field {
 public:
  // `velocity` is that of the boundary in the lab, and phi holds A_1, A_2, ...
  ConformalField(ComplexesIn shape, const Laurent& velocity, ComplexesIn phi);

  std::pair<Complex, Complex> on_outline(double share) const override;
  Complexes phi() const override { return phi_.terms; }
  Complexes psi(Index count) const override;

 private:
  std::optional<Goursat> goursat(Complex z, Need need) const override;

  ShapeInverse inverse_;
  Complex heading_;
  Laurent velocity_, phi_, slope_, velocity_slope_, phi_slope_, psi_by_slope_, chi_;
  double source_;
};

}  // namespace amoeboid
