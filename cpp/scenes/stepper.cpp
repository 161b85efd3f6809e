#include "scenes/stepper.hpp"

namespace amoeboid {
namespace {

constexpr int kMostSweeps = 8;
// Shares of the span. A shorter step may leave the error of a brief one, or a kink would halve it
// for ever; and the shortest is taken whatever it leaves.
constexpr double kBrief = 1e-3, kShortestStep = 1e-7;
// A node keeps no body with more nodes than this, to bound the memory.
constexpr Index kMostKeptNodes = 2000;

}  // namespace

// The sum of turn |now - place| is bounded by Cauchy and Schwarz, from three running sums.
double Stepper::Drift::add(double shift, double turn, Complex place, Complex now) {
  shifts += shift, turns += turn, places += turn * place, squares += turn * std::norm(place);
  const double spread = turns * std::norm(now) - 2 * dot(now, places) + squares;
  return shifts + std::sqrt(turns * std::max(spread, 0.0));
}

Stepper::Stepper(World world, std::vector<Member> members, const Schedule& schedule,
                 const Request& request)
    : world_(std::move(world)),
      members_(std::move(members)),
      schedule_(schedule),
      request_(request),
      rule_(kronrod_rule(schedule.nodes)),
      running_(rule_.weights_up_to(rule_.nodes)),
      missed_(rule_.weights),
      nodes_(rule_.nodes.size()),
      latest_(members_.size()),
      wanted_(schedule.span / 4) {
  const Index count = members_.size();
  time = schedule.start;
  missed_(Eigen::seqN(1, schedule.nodes, 2)) -= gauss_rule(schedule.nodes).weights;
  drifts_.resize(count);
  work = errors = next_headings_ = radii_ = Reals::Zero(count);
  next_positions_.resize(count);
  for (Index k = 0; k < count; ++k)
    next_positions_[k] = members_[k].at, next_headings_[k] = members_[k].heading;
}

Reals Stepper::propose(double until) {
  const double steps = std::ceil((until - time) / wanted_ - 0.05);
  start_ = time;
  end_ = steps > 1 ? time + (until - time) / steps : until;
  return start_ + (end_ - start_) / 2 * (rule_.nodes.array() + 1);
}

void Stepper::shift_origin(Index body, Complex shift, double turn) {
  require(0 <= body && body < next_headings_.size(), "There is no such body.");
  next_positions_[body] += std::polar(1.0, next_headings_[body]) * shift;
  next_headings_[body] += turn;
}

Eigen::MatrixXcd Stepper::lab_velocities() const {
  const Eigen::MatrixXd headings =
      ((end_ - start_) / 2 * running_.lazyProduct(spins_)).rowwise() + headings_.transpose();
  return velocities_.binaryExpr(headings,
                                [](Complex u, double a) { return u * std::polar(1.0, a); });
}

Stepper::Poses Stepper::integrated(const Eigen::MatrixXd& weights) const {
  const Eigen::MatrixXd scaled = (end_ - start_) / 2 * weights;
  return {scaled.lazyProduct(lab_velocities()).rowwise() + positions_.transpose(),
          scaled.lazyProduct(spins_).rowwise() + headings_.transpose()};
}

std::pair<ComplexRows, RealRows> Stepper::poses(RealsIn times) const {
  require(velocities_.size(), "No step has been taken.");
  const Poses found =
      integrated(rule_.weights_up_to(2 * (times.array() - start_) / (end_ - start_) - 1));
  return {found.positions, found.headings};
}

// The mean over the nodes of how far the outline moves, for the body that moves most.
double Stepper::distance(const Eigen::MatrixXcd& shifts, const Eigen::MatrixXd& turns) const {
  const Eigen::MatrixXd moves =
      shifts.cwiseAbs2().cwiseSqrt() + turns.cwiseAbs() * radii_.asDiagonal();
  return rule_.weights.transpose().lazyProduct(moves).maxCoeff() / 2;
}

// A shift of all bodies along the walls changes nothing.
double Stepper::apart(const Poses& a, const Poses& b) const {
  Eigen::MatrixXcd shifts = a.positions - b.positions;
  shifts.real().colwise() -= shifts.real().rowwise().mean().eval();
  return distance(shifts, a.headings - b.headings);
}

// A rigid body is made once in each step, and shared by its nodes.
Bodies Stepper::cast(Index j, const OutlineRows& outlines) {
  auto& own = nodes_[j].bodies;
  own.resize(members_.size());
  Bodies bodies;
  for (size_t k = 0; k < own.size(); ++k) {
    const Member& member = members_[k];
    if (!own[k] && member.rigid && j > 0) own[k] = nodes_[0].bodies[k];
    const auto [rows, first] = outlines[k];
    if (!own[k]) own[k] = rows->body(first + (member.rigid ? 0 : j), member.role, latest_[k].get());
    bodies.push_back((latest_[k] = own[k]).get());
    radii_[k] = own[k]->radius;
  }
  return bodies;
}

// Each node's correction is carried on to the later ones. Returns false, with a shorter step
// wanted, if the bodies come well within contact.
bool Stepper::sweep(const OutlineRows& outlines, Poses& used) {
  const Index n = nodes_.size(), count = members_.size();
  for (Index j = 0; j < n; ++j) {
    Node& node = nodes_[j];
    if (node.bodies.empty()) node.instant.unknowns = nodes_[j ? j - 1 : n - 1].instant.unknowns;
    const Bodies bodies = cast(j, outlines);
    const Poses here = integrated(running_.row(j));
    used.positions.row(j) = here.positions;
    used.headings.row(j) = here.headings;
    for (Index k = 0; k < count; ++k) {
      bodies[k]->place(here.positions(0, k), here.headings(0, k));
      bodies[k]->load = members_[k].load;
    }
    const std::vector<Gap> gaps = narrow_gaps(world_, bodies, schedule_.repulsion);
    node.gap = narrowest(gaps);
    if (!(node.gap.ratio() > 0.7 * schedule_.contact)) {
      wanted_ = (end_ - start_) * std::clamp(0.4 * (rule_.nodes[j] + 1), 0.1, 0.7);
      if (end_ - start_ < kShortestStep * schedule_.span) contact = node.gap;
      return false;
    }
    node.repelled = repel(world_, bodies, gaps, schedule_.repulsion, schedule_.speed);
    // An error in a heading swings all of the path that follows.
    lever_ = 1 + schedule_.share * schedule_.speed * schedule_.duration / radii_.minCoeff();
    Request request = request_;  // An instant leaves about a quarter of its tolerance at most.
    request.tol = std::max(2 * request_.tol * schedule_.share / lever_, 1e-13);
    solve_instant(world_, bodies, gaps, request, node.instant);
    powers_.row(j) = node.instant.power;
    for (Index k = 0; k < count; ++k) {
      const Complex velocity = bodies[k]->velocity * std::conj(bodies[k]->turn());
      velocities_.col(k).tail(n - j).array() += Complex(velocity - velocities_(j, k));
      spins_.col(k).tail(n - j).array() += double(bodies[k]->angular_velocity - spins_(j, k));
      if (!members_[k].rigid && bodies[k]->nodes() > kMostKeptNodes) node.bodies[k].reset();
    }
  }
  return true;
}

bool Stepper::advance(const OutlineRows& outlines) {
  const Index n = nodes_.size(), count = members_.size();
  require(Index(outlines.size()) == count && end_ > time, "The step needs every body's outlines.");
  const double step = end_ - start_;
  const bool forced = step < kShortestStep * schedule_.span;
  positions_ = next_positions_, headings_ = next_headings_;
  velocities_.setZero(n, count), spins_.setZero(n, count), powers_.setZero(n, count);
  for (Node& node : nodes_) node.bodies.clear();
  Poses used{velocities_, spins_};
  for (int sweeps = 1;; ++sweeps) {
    const Eigen::MatrixXcd velocities = velocities_;
    const Eigen::MatrixXd spins = spins_;
    const Poses before = used;
    if (!sweep(outlines, used)) return false;

    // Every error below is one of the mean velocity over the step.
    double flows = 0, noise = 0, ratio = 1;
    bool pushed = false;
    for (Index j = 0; j < n; ++j) {
      const Instant& instant = nodes_[j].instant;
      const double ease = std::min(1.0, std::pow(nodes_[j].gap.ratio(), 0.75));
      flows += rule_.weights[j] / 2 * instant.speed * ease;
      noise += rule_.weights[j] / 2 * instant.speed * instant.error;
      ratio = std::min(ratio, nodes_[j].gap.ratio());
      pushed |= nodes_[j].repelled;
    }
    const double moving = distance(velocities_, spins_);
    const double speed = std::max({schedule_.speed, flows, moving, 1e-150});
    const double allowed = std::max(request_.tol * schedule_.share / lever_, 1e-14) * speed;
    const double budget =
        std::max(0.35 * allowed, noise) * std::max(1.0, kBrief * schedule_.span / step);

    // How much the motion changes with the poses is bounded at first, and measured after that.
    const double bound = (pushed ? 30 : 3) * speed / (ratio * radii_.minCoeff());
    const double change = distance(velocities_ - velocities, spins_ - spins);
    const double sensitivity = sweeps == 1 ? bound : change / (apart(used, before) + 1e-300);
    const double unsettled = sensitivity * apart(integrated(running_), used);

    const Eigen::MatrixXcd lab = lab_velocities();
    const auto size_of = [&](const Eigen::RowVectorXd& weights) -> Reals {
      return weights.lazyProduct(lab).cwiseAbs().transpose() +
             weights.lazyProduct(spins_).cwiseAbs().transpose().cwiseProduct(radii_);
    };
    const Reals misses = size_of(missed_.transpose() / 2);
    // Between the ends, the poses are those of the polynomial. Its error does not add up.
    const double between =
        size_of(rule_.to_series.row(n - 2)).maxCoeff() * step / (2 * n * schedule_.span);
    const Eigen::MatrixXd powers = powers_.array().isFinite().select(powers_, 0);
    const double effort = std::max(powers.cwiseAbs().maxCoeff(), 4 * kPi * speed * speed);
    const double work_miss = missed_.transpose().lazyProduct(powers).cwiseAbs().maxCoeff() / 2;
    const double miss = std::max(
        {misses.maxCoeff(), between, work_miss / effort * speed * schedule_.share / lever_});

    const bool settles = unsettled < 0.5 * budget, spent = sweeps == kMostSweeps;
    if (!settles && !spent && (forced || miss < budget + 3 * unsettled)) continue;
    const double growth =
        std::clamp(0.85 * std::pow(budget / (miss + 1e-300), 1.0 / n), 0.3, sweeps > 5 ? 1.0 : 2.0);
    wanted_ = step * (spent && !settles ? std::min(growth, 0.5) : growth);
    if (!forced && !(settles && miss <= budget)) return false;
    wanted_ = std::max(wanted_, 0.5 * kShortestStep * schedule_.span);
    // No body may pass another between two nodes.
    if (count > 1) wanted_ = std::min(wanted_, 10 * radii_.minCoeff() / (moving + 1e-300));
    take(misses.array() + unsettled + noise, speed);
    return true;
  }
}

// Up to the end of the step, or to where a gap closes to that of contact.
void Stepper::take(const Reals& misses, double speed) {
  const double half = (end_ - start_) / 2;
  double last = 1;
  const auto time_of = [&](Index j) {
    return j < 0 ? start_ : j < rule_.nodes.size() ? start_ + half * (rule_.nodes[j] + 1) : end_;
  };
  repelled.reset();
  for (Index j = 0; j < Index(nodes_.size()) && !contact; ++j) {
    const Node& node = nodes_[j];
    const double x = rule_.nodes[j], ratio = node.gap.ratio();
    if (node.repelled) repelled = {repelled ? repelled->first : time_of(j - 1), time_of(j + 1)};
    closest = narrowest({closest, node.gap});
    if (ratio > schedule_.contact) continue;
    contact = node.gap;
    closest.width = schedule_.contact * closest.radius;
    const double before = j ? std::min(nodes_[j - 1].gap.ratio(), 1.0) : 0;
    last = j ? x - (x - rule_.nodes[j - 1]) * (schedule_.contact - ratio) / (before - ratio) : x;
  }
  const Eigen::MatrixXd weights = rule_.weights_up_to(Reals::Constant(1, last));
  const Poses end = integrated(weights);
  time = contact ? start_ + half * (last + 1) : end_;
  next_positions_ = end.positions.transpose(), next_headings_ = end.headings.transpose();
  for (Index k = 0; k < work.size(); ++k)
    work[k] += powers_.col(k).allFinite() ? half * weights.row(0).dot(powers_.col(k)) : HUGE_VAL;
  length = std::max(length, covered_ += (time - start_) * schedule_.share * speed);
  for (Index k = 0; k < work.size(); ++k) {
    const double gained = (time - start_) * misses[k];
    const Complex travel = next_positions_[k] - members_[k].at;
    errors[k] = drifts_[k].add(gained, gained / radii_[k], positions_[k] - members_[k].at, travel);
    length = std::max(length, modulus(travel));
  }
}

}  // namespace amoeboid
