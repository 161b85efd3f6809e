// GMRES without restarts, for dense matrices that are near the identity in all but a few
// directions.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

class Gmres {
 public:
  // Overwrites b with the solution of A x = b, to a residual of tol |b| if A is not singular.
  void solve(const RealRows& a, Reals& b, double tol);

 private:
  Eigen::MatrixXd basis_, triangle_;
  Reals cosines_, sines_, projected_;
};

}  // namespace amoeboid
