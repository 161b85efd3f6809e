// The exterior conformal map of a smooth moving curve: its Laurent coefficients and their rates.
#pragma once

#include "series/nonuniform.hpp"
#include "support/gmres.hpp"

namespace amoeboid {

// The angle theta(u) of the point that maps to z(u) has the derivative rho, the equilibrium charge:
//   rho(u) = (1 / pi) integral of Im(z'(u) / (z(u) - z(v))) rho(v) dv,   with mean 1.
// Its time derivative solves the same system. Then a_-n is the mean of z rho exp(i n theta) over u.
// Every integral runs over u, where a creek is as wide as it looks, so crowding does no harm.
class CurveMap {
 public:
  // Takes harmonics as in outline.hpp, and fills `shape` and `shape_rate` to their length. theta -
  // u has mean zero. `tol` bounds the powers above zeta that the series wrongly has, relative to
  // a_1.
  void expand(ComplexesIn curve, ComplexesIn curve_rate, double tol, ComplexesOut shape,
              ComplexesOut shape_rate);

 private:
  void find_density(ComplexesIn curve, ComplexesIn curve_rate, Index points, double tol);
  double find_coefficients(ComplexesIn curve, ComplexesIn curve_rate, Index order);

  Gmres gmres_;
  NonuniformSums sums_;
  RealRows matrix_;
  Eigen::MatrixXd samples_;
  Eigen::MatrixXcd strengths_, coefficients_;
  Reals density_, density_rate_, row_, outflow_, angles_;
  Complexes spectrum_, points_, tangents_, velocities_, densities_, shifts_;
};

}  // namespace amoeboid
