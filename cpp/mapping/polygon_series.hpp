// The Laurent coefficients of a Schwarz-Christoffel map, and their rates of change.
#pragma once

#include "series/power_series.hpp"

namespace amoeboid {

// log(w' / a_1) = -sum over m of p_m zeta^-m / m, with the power sums p_m = sum of beta_k zeta_k^m.
// Results are [a_1, 0, a_-1, ...], to the length of `out`: w' says nothing of a_0.
class PolygonSeries {
 public:
  void coefficients(double capacity, RealsIn angles, RealsIn betas, ComplexesOut out);
  // The rate of the last coefficients, from the rates of the three arguments that gave them.
  void rate(double capacity_rate, RealsIn angle_rates, RealsIn beta_rates, ComplexesOut out);

 private:
  void sum_powers(Complexes& sums);

  PowerSeries series_;
  double capacity_ = 0;
  Reals betas_;
  Complexes prevertices_, terms_, slope_, log_, turning_;  // slope_ is w' / a_1.
};

}  // namespace amoeboid
