#include "mapping/prevertices.hpp"

namespace amoeboid {
namespace {

// Below this, products of a gap with quadrature weights leave the range of doubles.
constexpr double kLeastGap = 1e-250;
// The early steps use a cheap rule, down to a residual near that rule's own error.
constexpr int kRoughNodes = 4;
constexpr double kRoughTol = 1e-4;
// A residual this small that will not fall further is rounding, not failure.
constexpr double kRoundingFloor = 1e-10;
constexpr int kMostIterations = 200;
constexpr Index kLargestLu = 64;

}  // namespace

// Returns the sum of squared residuals, for the capacity that makes it least.
double PrevertexSolver::evaluate(const Reals& gaps) {
  sides_.evaluate(gaps, residual_, jacobian_);
  residual_ -= targets_;
  log_capacity_ = -residual_.mean();
  residual_.array() += log_capacity_;
  return residual_.squaredNorm();
}

void PrevertexSolver::find_step() {
  // Rescaling the gaps to 2 pi undoes a common shift of their logarithms, which leaves that shift
  // free to stand for the change in log capacity.
  for (auto row : jacobian_.rowwise()) row += (1 - row.sum()) / (2 * kPi) * gaps_.transpose();
  if (gaps_.size() <= kLargestLu) {
    step_ = lu_.compute(jacobian_).solve(residual_);
  } else {
    step_ = residual_;
    gmres_.solve(jacobian_, step_, 1e-8);
  }
  step_.array() -= step_.dot(gaps_) / (2 * kPi);
}

// Returns the largest residual reached.
double PrevertexSolver::iterate(double tol) {
  double merit = evaluate(gaps_), damping = 1;
  for (;; ++iterations_) {
    const double largest = residual_.lpNorm<Eigen::Infinity>(), log_capacity = log_capacity_;
    if (!std::isfinite(merit)) return HUGE_VAL;
    if (largest <= tol || iterations_ >= kMostIterations) return largest;
    find_step();
    for (damping = std::min(1.0, 4 * damping);; damping /= 2) {
      trial_ = gaps_.array().log() - damping * step_.array();
      trial_ = (trial_.array() - trial_.maxCoeff()).exp();
      if (largest < 1e-3) trial_ = gaps_.array() * (-damping * step_.array()).exp();  // Exacter.
      trial_ = (trial_ * (2 * kPi / trial_.sum())).cwiseMax(kLeastGap);
      const double reached = trial_.allFinite() ? evaluate(trial_) : HUGE_VAL;
      if (reached < merit * (1 - damping / 4)) {
        merit = reached;
        break;
      }
      if (largest < kRoundingFloor || damping < 1e-4) {
        log_capacity_ = log_capacity;
        return largest;
      }
    }
    gaps_.swap(trial_);
  }
}

Prevertices PrevertexSolver::solve(const Polygon& polygon, double tol, RealsIn start) {
  const Index n = polygon.corners.size();
  targets_.resize(n);
  for (Index k = 0; k < n; ++k) targets_[k] = modulus(polygon.side(k));
  const double perimeter = targets_.sum();
  const bool warm = start.size() == n && start.allFinite() && start.minCoeff() >= kLeastGap;
  gaps_ = (warm ? Reals(start) : targets_).cwiseMax(kLeastGap);
  gaps_ *= 2 * kPi / gaps_.sum();
  targets_ = (targets_ / perimeter).array().log();

  int nodes = kRoughNodes;
  while (CompoundRule::error(nodes) > tol / 4) ++nodes;
  iterations_ = 0;
  sides_.set(polygon.betas, kRoughNodes);
  double residual = iterate(kRoughTol);
  if (residual < 1e-2) {
    sides_.set(polygon.betas, nodes);
    residual = iterate(tol / 2);
  }
  if (residual > std::max(tol, kRoundingFloor)) {
    if (warm) return solve(polygon, tol, Reals());
    Index tightest;
    const double least = gaps_.minCoeff(&tightest);
    const Complex place = polygon.corners[tightest];
    if (least < 1e3 * kLeastGap) {
      fail(Fault::kCrowding, "Crowding: the creek at vertex ", polygon.vertex_at(tightest), " ",
           place, " is so deep and narrow that its prevertices lie less than ", 1e3 * kLeastGap,
           " apart, past what doubles can hold. Fill in or widen that creek.");
    }
    fail(Fault::kConvergence, "Newton's method for the prevertices stopped after ", iterations_,
         " steps with side lengths off by a relative ", residual, ". Crowding is worst at vertex ",
         polygon.vertex_at(tightest), " ", place, ", with a gap of ", least,
         ". Widen or fill in the creek there, or simplify the polygon.");
  }

  Prevertices result{perimeter * std::exp(log_capacity_), Reals(n), gaps_, 0, iterations_};
  result.error = residual + CompoundRule::error(nodes) + kEpsilon * std::sqrt(double(n));
  result.angles[0] = 0;
  for (Index k = 1; k < n; ++k) result.angles[k] = result.angles[k - 1] + gaps_[k - 1];
  // a_1 > 0 when the first side points the right way: arg(dw/dtheta) is linear in the angles.
  result.angles.array() += std::arg(polygon.side(0)) + kPi * (0.5 - polygon.betas[0]) -
                           polygon.betas.dot(result.angles) / 2;
  return result;
}

}  // namespace amoeboid
