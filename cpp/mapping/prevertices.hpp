// The parameter problem of the exterior Schwarz-Christoffel map: where the prevertices lie.
#pragma once

#include <Eigen/LU>

#include "mapping/polygon.hpp"
#include "mapping/side_lengths.hpp"
#include "support/gmres.hpp"

namespace amoeboid {

// w' = capacity * product of (1 - zeta_k / zeta)^beta_k, with zeta_k = exp(i angles[k]).
struct Prevertices {
  double capacity = 0;
  Reals angles;      // Increasing.
  Reals gaps;        // From each angle to the next, with all their digits.
  double error = 0;  // An estimate of the largest relative error of a side length.
  int iterations = 0;
};

// Damped Newton on the logarithms of all n side lengths. The unknowns are the logarithms of the
// gaps and of the capacity, with the gaps scaled to sum to 2 pi. No side is left out and the
// residue condition is not imposed: when every length is right the polygon closes, which implies
// it.
class PrevertexSolver {
 public:
  // `start` holds the gaps of a similar polygon, or is empty. The error exceeds tol only where
  // rounding stops the iteration.
  Prevertices solve(const Polygon& polygon, double tol, RealsIn start);

 private:
  struct State {
    Reals gaps, residual;
    RealRows jacobian;
    double log_capacity = 0;  // The one that makes the residual least.
  };

  void evaluate(State& state);
  void find_step(double damping);
  double try_step(double share);
  double take_last_step();
  double largest_residual() const;
  bool should_stop(double tol, int step) const;
  void descend(double tol);
  void relax(double tol);
  bool approach(bool relaxing);
  void approach_from_guesses(const Polygon& polygon);
  [[noreturn]] void give_up(const Polygon& polygon) const;

  SideLengths sides_;
  Gmres gmres_;
  Eigen::PartialPivLU<Eigen::MatrixXd> lu_;
  State now_, trial_;
  Reals targets_, step_;
  int iterations_ = 0, crowded_steps_ = 0;
};

}  // namespace amoeboid
