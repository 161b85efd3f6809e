#include "mapping/prevertices.hpp"

namespace amoeboid {
namespace {

// Below this, products of a gap with quadrature weights leave the range of doubles.
constexpr double kLeastGap = 1e-250;
constexpr double kNearLeastGap = 1e-230;
// The early steps use a cheap rule, down to one Newton step from that rule's own error.
constexpr int kRoughNodes = 4;
constexpr double kRoughTol = 1e-4;
// A residual this small that will not fall further is rounding, not failure.
constexpr double kRoundingFloor = 1e-10;
constexpr int kMostSteps = 400;
constexpr int kMostCrowdedSteps = 20;  // That press against the least gap.
constexpr double kFreeStep = 5;
constexpr double kGmresTol = 1e-8;
// A log length is a log mean over log gaps, so its second derivatives are of order one.
constexpr double kCurvature = 4;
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
    gmres_.solve(jacobian, step_, kGmresTol);
  }
  jacobian.diagonal().array() -= damping;
}

// Tries the share of the step that it returns: `share`, or less where that would change a log gap
// by more than its own size and a little.
double PrevertexSolver::try_step(double share) {
  step_.array() -= step_.dot(now_.gaps) / (2 * kPi);
  if (step_.lpNorm<Eigen::Infinity>() > kFreeStep) {
    const auto room = kFreeStep + now_.gaps.array().log().abs();
    share = std::min(share, (room / step_.array().abs()).minCoeff());
  }
  trial_.gaps = now_.gaps.array() * (-share * step_.array()).exp();
  trial_.gaps = (trial_.gaps * (2 * kPi / trial_.gaps.sum())).cwiseMax(kLeastGap);
  crowded_steps_ += trial_.gaps.minCoeff() == kLeastGap && now_.gaps.minCoeff() < kNearLeastGap;
  evaluate(trial_);
  return share;
}

// A whole step, not followed by an evaluation. Returns its size, or NaN if it is too large to
// trust.
double PrevertexSolver::take_last_step() {
  find_step(0);
  const double shift = step_.dot(now_.gaps) / (2 * kPi);
  step_.array() -= shift;
  const double size = step_.lpNorm<Eigen::Infinity>();
  if (!step_.allFinite() || size > 0.1) return NAN;
  now_.log_capacity -= shift;
  now_.gaps.array() *= (-step_.array()).exp();
  now_.gaps *= 2 * kPi / now_.gaps.sum();
  ++iterations_;
  return size;
}

bool PrevertexSolver::should_stop(double tol, int step) const {
  return !(largest_residual() > tol) || step >= kMostSteps || crowded_steps_ > kMostCrowdedSteps;
}

double PrevertexSolver::largest_residual() const {
  return now_.residual.allFinite() ? now_.residual.lpNorm<Eigen::Infinity>() : NAN;
}

// Newton's method, with each step shortened until the residual falls.
void PrevertexSolver::descend(double tol) {
  double share = 1;
  for (int step = 0; !should_stop(tol, step); ++step, ++iterations_) {
    find_step(0);
    if (!step_.allFinite()) return;
    for (share = std::min(1.0, 4 * share);; share /= 2) {
      share = try_step(share);
      if (trial_.residual.squaredNorm() < now_.residual.squaredNorm() * (1 - share / 4)) break;
      if (share < 0.02 || largest_residual() < kRoundingFloor) return;
    }
    std::swap(now_, trial_);
  }
}

// Far from the solution J can be singular, and descent then stalls. Damping turns the step towards
// the residual itself: narrow the gap of a side that is too long. A step is judged by how well the
// linear model foretold it, since the residual may have to rise on the way.
void PrevertexSolver::relax(double tol) {
  double damping = 0;
  for (int step = 0; !should_stop(tol, step); ++step, ++iterations_) {
    find_step(damping);
    double surprise = HUGE_VAL;
    if (step_.allFinite() && step_.dot(now_.residual) > 0) {
      const double share = try_step(1);
      step_.array() -= step_.mean();
      surprise = (trial_.residual - (1 - share) * now_.residual - share * damping * step_).norm() /
                 (share * now_.residual.norm());
    }
    if (surprise < 0.7) {
      std::swap(now_, trial_);
      damping /= surprise < 0.1 ? 16 : surprise < 0.3 ? 4 : 1;
    } else {
      damping = std::max(4 * damping, 1e-3);
    }
  }
}

// With the cheap rule, from the gaps in now_.
bool PrevertexSolver::approach(bool relaxing) {
  now_.gaps = (now_.gaps * (2 * kPi / now_.gaps.sum())).cwiseMax(kLeastGap);
  crowded_steps_ = 0;
  evaluate(now_);
  relaxing ? relax(kRoughTol) : descend(kRoughTol);
  return largest_residual() <= kRoughTol;
}

// A gap is first guessed in proportion to its side, and narrower beside a notch by the power
// `shelter` of the corners' openings. No one guess or iteration suits every polygon.
void PrevertexSolver::approach_from_guesses(const Polygon& polygon) {
  constexpr std::pair<double, bool> kAttempts[] = {{1, false}, {2, false}, {2, true},
                                                   {0, true},  {0, false}, {1, true}};
  const Index n = targets_.size();
  Index crowded_corner = -1;
  for (const auto& [shelter, relaxing] : kAttempts) {
    now_.gaps.resize(n);
    for (Index k = 0; k < n; ++k) {
      const double openings = (1 + polygon.betas[k]) * (1 + polygon.betas[(k + 1) % n]);
      now_.gaps[k] = modulus(polygon.side(k)) * std::pow(openings, shelter);
    }
    if (approach(relaxing)) return;
    if (crowded_corner < 0 && now_.gaps.minCoeff() < kNearLeastGap) {
      now_.gaps.minCoeff(&crowded_corner);
    }
  }
  if (crowded_corner < 0) give_up(polygon);
  fail(Fault::kCrowding, "Crowding: the creek at vertex ", polygon.vertex_at(crowded_corner), " ",
       polygon.corners[crowded_corner], " is so deep and narrow that its prevertices come within ",
       kNearLeastGap, " of each other, past what doubles can hold. Fill in or widen that creek.");
}

void PrevertexSolver::give_up(const Polygon& polygon) const {
  Index tightest;
  const double least = now_.gaps.minCoeff(&tightest);
  fail(Fault::kConvergence, "Newton's method for the prevertices stopped after ", iterations_,
       " steps with side lengths off by a relative ", largest_residual(),
       ". The crowding is worst at vertex ", polygon.vertex_at(tightest), " ",
       polygon.corners[tightest], ", with a gap of ", least,
       ". Widen or fill in the creek there, or simplify the polygon.");
}

Prevertices PrevertexSolver::solve(const Polygon& polygon, double tol, RealsIn start) {
  const Index n = polygon.corners.size();
  targets_.resize(n);
  for (Index k = 0; k < n; ++k) targets_[k] = modulus(polygon.side(k));
  const double perimeter = targets_.sum();
  targets_ = (targets_ / perimeter).array().log();

  iterations_ = 0;
  sides_.set(polygon.betas, kRoughNodes, true);
  now_.gaps = start;
  const bool warm = start.size() == n && start.allFinite() && start.minCoeff() >= kLeastGap;
  if (!warm || !approach(false)) approach_from_guesses(polygon);

  int nodes = kRoughNodes;
  while (CompoundRule::error(nodes) > tol / 4) ++nodes;
  sides_.set(polygon.betas, nodes, false);
  if (iterations_ > 0) take_last_step();
  evaluate(now_);
  // Newton's method squares the error. Where that clearly meets tol, one step on trust ends it.
  double residual = largest_residual();
  if (residual > tol / 2) {
    const double step = take_last_step();
    residual = kCurvature * step * step + 2 * kGmresTol * residual;
    if (!(residual <= tol / 2)) {
      evaluate(now_);
      descend(tol / 2);
      residual = largest_residual();
    }
  }
  if (!(residual <= std::max(tol, kRoundingFloor))) give_up(polygon);

  const Reals& gaps = now_.gaps;
  Prevertices result{perimeter * std::exp(now_.log_capacity), Reals(n), gaps, 0, iterations_};
  // The quadrature loses digits in a deep creek, and beside a sharp notch, where beta nears -1.
  const double rounding = kEpsilon * (std::sqrt(double(n)) - std::log(gaps.minCoeff()) +
                                      8 / (1 + polygon.betas.minCoeff()));
  result.error = residual + CompoundRule::error(nodes) + rounding;
  result.angles[0] = 0;
  for (Index k = 1; k < n; ++k) result.angles[k] = result.angles[k - 1] + gaps[k - 1];
  // a_1 > 0 when the first side points the right way: arg(dw/dtheta) is linear in the angles.
  result.angles.array() += std::arg(polygon.side(0)) + kPi * (0.5 - polygon.betas[0]) -
                           polygon.betas.dot(result.angles) / 2;
  return result;
}

}  // namespace amoeboid
