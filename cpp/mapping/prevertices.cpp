#include "mapping/prevertices.hpp"

namespace amoeboid {
namespace {

// Below this, products of a gap with quadrature weights leave the range of doubles.
constexpr double kLeastGap = 1e-250;
constexpr double kNearLeastGap = 1e-230;
// The early steps use a cheap rule, down to a residual near that rule's own error.
constexpr int kRoughNodes = 4;
constexpr double kRoughTol = 1e-4;
// A residual this small that will not fall further is rounding, not failure.
constexpr double kRoundingFloor = 1e-10;
constexpr int kMostIterations = 500;
constexpr int kMostCrowded = 8;  // Steps that press against the least gap.
constexpr Index kLargestLu = 64;

}  // namespace

void PrevertexSolver::evaluate(State& state) {
  sides_.evaluate(state.gaps, state.residual, state.jacobian);
  state.residual -= targets_;
  state.log_capacity = -state.residual.mean();
  state.residual.array() += state.log_capacity;
}

// Solves (J + damping I) step = residual.
void PrevertexSolver::find_step(double damping) {
  // Rescaling the gaps to 2 pi undoes a common shift of their logarithms, which leaves that shift
  // free to stand for the change in log capacity. Doing this twice changes nothing.
  RealRows& jacobian = now_.jacobian;
  for (auto row : jacobian.rowwise()) row += (1 - row.sum()) / (2 * kPi) * now_.gaps.transpose();
  jacobian.diagonal().array() += damping;
  if (jacobian.rows() <= kLargestLu) {
    step_ = lu_.compute(jacobian).solve(now_.residual);
  } else {
    step_ = now_.residual;
    gmres_.solve(jacobian, step_, 1e-8);
  }
  jacobian.diagonal().array() -= damping;
}

// Far from the solution J can be singular, and a line search then stalls. Damping turns the step
// towards the residual itself: narrow the gap of a side that is too long. A step is judged by how
// well the linear model foretold it, not by the residual, which may have to rise on the way.
// Returns the largest residual reached.
double PrevertexSolver::iterate(double tol) {
  evaluate(now_);
  double damping = 0;
  for (int crowded = 0;; ++iterations_) {
    if (!now_.residual.allFinite()) return HUGE_VAL;
    const double largest = now_.residual.lpNorm<Eigen::Infinity>();
    if (largest <= tol || iterations_ >= kMostIterations || crowded > kMostCrowded) return largest;
    find_step(damping);
    double surprise = HUGE_VAL;
    if (step_.allFinite() && (largest < kRoughTol || step_.dot(now_.residual) > 0)) {
      trial_.gaps = now_.gaps.array() * (step_.minCoeff() - step_.array()).max(-700.0).exp();
      trial_.gaps = (trial_.gaps * (2 * kPi / trial_.gaps.sum())).cwiseMax(kLeastGap);
      crowded += trial_.gaps.minCoeff() == kLeastGap && now_.gaps.minCoeff() < kNearLeastGap;
      evaluate(trial_);
      step_.array() -= step_.mean();
      surprise = (trial_.residual - damping * step_).norm() / now_.residual.norm();
    }
    if (surprise < 0.7) {
      std::swap(now_, trial_);
      damping /= surprise < 0.1 ? 16 : surprise < 0.3 ? 4 : 1;
    } else if (largest < kRoundingFloor) {
      return largest;
    } else {
      damping = std::max(4 * damping, 1e-3);
    }
  }
}

Prevertices PrevertexSolver::solve(const Polygon& polygon, double tol, RealsIn start) {
  const Index n = polygon.corners.size();
  targets_.resize(n);
  for (Index k = 0; k < n; ++k) targets_[k] = modulus(polygon.side(k));
  const double perimeter = targets_.sum();
  const bool warm = start.size() == n && start.allFinite() && start.minCoeff() >= kLeastGap;
  Reals& gaps = now_.gaps;
  gaps = (warm ? Reals(start) : targets_).cwiseMax(kLeastGap);
  gaps *= 2 * kPi / gaps.sum();
  targets_ = (targets_ / perimeter).array().log();

  int nodes = kRoughNodes;
  while (CompoundRule::error(nodes) > tol / 4) ++nodes;
  iterations_ = 0;
  sides_.set(polygon.betas, kRoughNodes);
  double residual = iterate(kRoughTol);
  if (residual <= kRoughTol) {
    sides_.set(polygon.betas, nodes);
    residual = iterate(tol / 2);
  }
  if (residual > std::max(tol, kRoundingFloor)) {
    if (warm) return solve(polygon, tol, Reals());
    Index tightest;
    const double least = gaps.minCoeff(&tightest);
    const Complex place = polygon.corners[tightest];
    if (least < kNearLeastGap) {
      fail(Fault::kCrowding, "Crowding: the creek at vertex ", polygon.vertex_at(tightest), " ",
           place, " is so deep and narrow that its prevertices lie less than ", kNearLeastGap,
           " apart, past what doubles can hold. Fill in or widen that creek.");
    }
    fail(Fault::kConvergence, "Newton's method for the prevertices stopped after ", iterations_,
         " steps with side lengths off by a relative ", residual, ". Crowding is worst at vertex ",
         polygon.vertex_at(tightest), " ", place, ", with a gap of ", least,
         ". Widen or fill in the creek there, or simplify the polygon.");
  }

  Prevertices result{perimeter * std::exp(now_.log_capacity), Reals(n), gaps, 0, iterations_};
  result.error = residual + CompoundRule::error(nodes) + kEpsilon * std::sqrt(double(n));
  result.angles[0] = 0;
  for (Index k = 1; k < n; ++k) result.angles[k] = result.angles[k - 1] + gaps[k - 1];
  // a_1 > 0 when the first side points the right way: arg(dw/dtheta) is linear in the angles.
  result.angles.array() += std::arg(polygon.side(0)) + kPi * (0.5 - polygon.betas[0]) -
                           polygon.betas.dot(result.angles) / 2;
  return result;
}

}  // namespace amoeboid
