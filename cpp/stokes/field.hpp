// The flow around a free swimmer, at rest far away, for viscosity 1. Both solvers give one.
#pragma once

#include <optional>

#include "support/types.hpp"

namespace amoeboid {

// Every field is NaN inside the body.
class Field {
 public:
  virtual ~Field() = default;

  Complex velocity(Complex z) const;
  // The pressure, plus i times the vorticity dv/dx - du/dy.
  Complex pressure_and_vorticity(Complex z) const;
  // The velocity is (d/dy, -d/dx) of it. It jumps by the rate of change of the area along a cut
  // towards x = -infinity.
  double stream_function(Complex z) const;

  // At a share of the outline's label: its velocity in the lab, and the fluid's force on it.
  virtual std::pair<Complex, Complex> on_outline(double share) const = 0;
  // The first coefficients of the series of phi and psi, with z measured from the origin in the
  // velocity phi - z conj phi' - conj psi.
  virtual Complexes phi() const = 0;
  virtual Complexes psi(Index count) const = 0;

 protected:
  // Goursat's functions, with z measured from `center_`. chi is the integral of psi.
  struct Goursat {
    Complex phi, phi_slope, psi, chi;
  };
  enum class Need { kPressure, kVelocity, kStreamFunction };
  // None inside the body. What is not needed may be left out.
  virtual std::optional<Goursat> goursat(Complex z, Need need) const = 0;

  Complex center_;
};

}  // namespace amoeboid
