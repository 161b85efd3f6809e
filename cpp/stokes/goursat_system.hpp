// The linear system for the coefficients A_n of the Goursat function Phi.
#pragma once

#include <Eigen/LU>
#include <vector>

#include "series/power_series.hpp"

namespace amoeboid {

enum class Method { kAutomatic, kLu, kConjugateGradients };

// A_m + sum over n of n h_(m+n) conj A_n = lambda_-m, where h_j = c_(N-1-j) and the c are the
// Taylor coefficients of f_N. With x_n = sqrt(n) A_n it reads x + S conj x = b, S_mn = sqrt(mn)
// h_(m+n), which as a real system is symmetric, and positive definite for a valid shape.
class GoursatSystem {
 public:
  // Conjugate gradients stop at the relative `residual`.
  void set(ComplexesIn shape, Method method, double residual);
  // lambda holds at least N - 2 entries.
  void solve(ComplexesIn lambda, Complexes& phi);

  // h_1, ..., h_(N-1).
  const Complexes& h() const { return h_; }
  // The denominator of f_N: conj w' on the circle, as a power series.
  const Complexes& denominator() const { return denominator_; }

 private:
  void factorize();
  void solve_by_lu(ComplexesOut x);
  void solve_by_conjugate_gradients(ComplexesOut x);

  bool use_lu_ = false;
  double residual_ = 0;
  PowerSeries series_;
  Hankel hankel_;
  Complexes h_, denominator_, product_;
  Eigen::MatrixXcd vectors_;
  Reals roots_, solved_;
  Eigen::MatrixXcd coupling_;  // The rows of S for the low half of the unknowns.
  Eigen::MatrixXd schur_;      // Factorised in place, but for its diagonal blocks.
  std::vector<Eigen::PartialPivLU<Eigen::MatrixXd>> panels_;
};

}  // namespace amoeboid
