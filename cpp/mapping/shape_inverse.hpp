// The inverse of a valid shape's map: which zeta a point of the fluid comes from.
#pragma once

#include "mapping/boundary.hpp"

namespace amoeboid {

class ShapeInverse {
 public:
  explicit ShapeInverse(ComplexesIn shape);
  // NaN inside the body. Points within rounding of the outline count as on it.
  Complex operator()(Complex z) const;

 private:
  struct Nearest {
    double distance = HUGE_VAL, angle = 0;
  };

  void approach(Index node, Complex z, Nearest& nearest) const;
  void approach(const Arc& arc, Complex z, Nearest& nearest) const;
  bool newton(Complex z, Complex& zeta) const;

  Boundary boundary_;
  Complex center_, scale_;
  double rounding_;
};

}  // namespace amoeboid
