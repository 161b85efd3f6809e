// The poses of a scene's bodies in time, by collocation on Gauss-Kronrod nodes.
//
// The motion depends strongly on the time, through the strokes, and weakly on the poses. So a step
// sweeps its nodes until their poses settle. A node keeps its bodies' factorisations and its
// incident flows from one sweep to the next, which makes the later sweeps cheap.
#pragma once

#include "scenes/cast.hpp"
#include "scenes/instant.hpp"

namespace amoeboid {

struct Schedule {
  double start, duration;
  double span;       // The shortest period, or the duration.
  Index nodes;       // Of the Gauss rule.
  double speed;      // Typical of the strokes and the imposed flow.
  double share;      // Errors are relative to this share of the distance that outlines move.
  double contact;    // A gap, relative to the smaller radius, at which the run stops.
  double repulsion;  // Its range, or 0.
};

class Stepper {
 public:
  Stepper(World world, std::vector<Member> members, const Schedule& schedule,
          const Request& request);
  Stepper(const Stepper&) = delete;

  // The nodes of the next step, which ends by `until`. The strokes are smooth up to there.
  Reals propose(double until);
  // Tries that step, with a row of outlines for each node. Returns whether it was taken.
  bool advance(const OutlineRows& outlines);
  // Within the last step taken: a row of positions for each time, and one of headings.
  std::pair<ComplexRows, RealRows> poses(RealsIn times) const;
  // A body's own origin and axes move within it, as they may when its stroke starts again.
  void shift_origin(Index body, Complex shift, double turn);

  double time = 0;
  Reals work;                  // Of each body so far.
  Reals errors;                // Of each body's position, and of its heading times its radius.
  double length = 0;           // What the tolerance is relative to; no body has got further.
  std::optional<Gap> contact;  // What has stopped the run.
  Gap closest = narrowest({});
  std::optional<std::pair<double, double>> repelled;  // Between these times of the last step.

 private:
  struct Node {
    std::vector<std::shared_ptr<Body>> bodies;
    Instant instant;
    Gap gap;
    bool repelled;
  };
  // A row for each node, and a column for each body.
  struct Poses {
    Eigen::MatrixXcd positions;
    Eigen::MatrixXd headings;
  };

  // The errors that steps have left in a body. One in its heading swings all the later path.
  struct Drift {
    double shifts = 0, turns = 0, squares = 0;
    Complex places;

    // Returns the error of its position `now`.
    double add(double shift, double turn, Complex place, Complex now);
  };

  Poses integrated(const Eigen::MatrixXd& weights) const;
  Eigen::MatrixXcd lab_velocities() const;
  double distance(const Eigen::MatrixXcd& shifts, const Eigen::MatrixXd& turns) const;
  double apart(const Poses& a, const Poses& b) const;
  Bodies cast(Index node, const OutlineRows& outlines);
  bool sweep(const OutlineRows& outlines, Poses& used);
  void take(const Reals& misses, double speed);

  World world_;
  std::vector<Member> members_;
  Schedule schedule_;
  Request request_;
  Rule rule_;
  Eigen::MatrixXd running_;
  Reals missed_;  // Kronrod's weights less Gauss's.
  std::vector<Node> nodes_;
  std::vector<std::shared_ptr<Body>> latest_;
  Complexes positions_, next_positions_;  // At the start of the step, and at its end.
  Reals headings_, next_headings_, radii_;
  std::vector<Drift> drifts_;
  Eigen::MatrixXcd velocities_;  // Along the bodies' axes.
  Eigen::MatrixXd spins_, powers_;
  double start_ = 0, end_ = 0, wanted_, lever_ = 1, covered_ = 0;
};

}  // namespace amoeboid
