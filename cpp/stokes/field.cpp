#include "stokes/field.hpp"

#include "series/power_series.hpp"

namespace amoeboid {

Field::Field(ComplexesIn shape, const Laurent& velocity, ComplexesIn phi)
    : inverse_(shape), center_(shape[1]), heading_(shape[0]), phi_{-1, phi} {
  Laurent w{1, shape};
  w.terms[1] = 0;
  slope_ = w.derivative();
  phi_slope_ = phi_.derivative();
  // On the circle Psi w' = conj(Phi - V) w' - conj(w) Phi'. Its powers from 0 up cancel exactly;
  // their rounding would swamp the far field, so they are dropped.
  psi_by_slope_ = ((phi_ - velocity).reflected() * slope_ - w.reflected() * phi_slope_).up_to(-1);
  // The first term is a source plus i times the torque, and that is zero.
  source_ = psi_by_slope_.terms[0].real();
  psi_by_slope_.terms[0] = source_;
  // chi is the integral of Psi w', less the logarithm from the source.
  chi_ = {-1, psi_by_slope_.up_to(-2).terms};
  for (Index k = 0; k < chi_.terms.size(); ++k) chi_.terms[k] /= -double(k + 1);
}

Complex Field::velocity(Complex z) const {
  const Complex zeta = inverse_(z);
  if (std::isnan(zeta.real())) return zeta;
  return phi_(zeta) - std::conj((std::conj(z - center_) * phi_slope_(zeta) + psi_by_slope_(zeta)) /
                                slope_(zeta));
}

Complex Field::pressure_and_vorticity(Complex z) const {
  const Complex zeta = inverse_(z);
  if (std::isnan(zeta.real())) return zeta;
  return -4.0 * std::conj(phi_slope_(zeta) / slope_(zeta));
}

double Field::stream_function(Complex z) const {
  const Complex zeta = inverse_(z);
  if (std::isnan(zeta.real())) return NAN;
  return -(std::conj(z - center_) * phi_(zeta) + chi_(zeta)).imag() -
         source_ * std::arg(heading_ * zeta);
}

Complexes Field::psi(Index count) const {
  const Laurent shifted = psi_by_slope_ - Laurent{-2, std::conj(center_) * phi_slope_.terms};
  Complexes result(count);
  PowerSeries().divide(shifted.terms, slope_.terms, result);
  return result;
}

}  // namespace amoeboid
