#include "stokes/conformal_field.hpp"

#include "series/power_series.hpp"

namespace amoeboid {

ConformalField::ConformalField(ComplexesIn shape, const Laurent& velocity, ComplexesIn phi)
    : inverse_(shape), heading_(shape[0]), velocity_(velocity), phi_{-1, phi} {
  center_ = shape[1];
  velocity_slope_ = velocity.derivative();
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

std::optional<ConformalField::Goursat> ConformalField::goursat(Complex z, Need need) const {
  const Complex zeta = inverse_(z);
  if (std::isnan(zeta.real())) return {};
  // The cut lies where a_1 zeta is negative.
  if (need == Need::kStreamFunction)
    return {{phi_(zeta), 0, 0, chi_(zeta) + source_ * std::log(heading_ * zeta)}};
  const Complex slope = slope_(zeta), phi_slope = phi_slope_(zeta) / slope;
  if (need == Need::kPressure) return {{0, phi_slope, 0, 0}};
  return {{phi_(zeta), phi_slope, psi_by_slope_(zeta) / slope, 0}};
}

std::pair<Complex, Complex> ConformalField::on_outline(double share) const {
  const Complex sigma = std::polar(1.0, 2 * kPi * share);
  const Complex shear = 2.0 * phi_slope_(sigma) - velocity_slope_(sigma);
  return {velocity_(sigma), 2.0 * sigma * shear / std::abs(slope_(sigma))};
}

Complexes ConformalField::psi(Index count) const {
  const Laurent shifted = psi_by_slope_ - Laurent{-2, std::conj(center_) * phi_slope_.terms};
  Complexes result(count);
  PowerSeries().divide(shifted.terms, slope_.terms, result);
  return result;
}

}  // namespace amoeboid
