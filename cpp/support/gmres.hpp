// GMRES without restarts, for matrices that are near the identity in all but a few directions.
#pragma once

#include <functional>

#include "support/types.hpp"

namespace amoeboid {

class Gmres {
 public:
  // Overwrites b with the solution of A x = b, to a residual of tol |b| if A is not singular.
  void solve(const RealRows& a, Reals& b, double tol);
  // The same for any product(x, A x, error), in `most_steps` at most. The product may leave that
  // relative error, which grows as the residual falls.
  using Product = std::function<void(const double*, double*, double)>;
  void solve(const Product& product, Reals& b, double tol, Index most_steps);

 private:
  Eigen::MatrixXd basis_, triangle_;
  Reals cosines_, sines_, projected_;
};

}  // namespace amoeboid
