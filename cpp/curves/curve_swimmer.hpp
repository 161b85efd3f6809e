// Free swimming of any simple closed curve, to a tolerance.
#pragma once

#include "curves/galerkin.hpp"
#include "stokes/swimmer.hpp"

namespace amoeboid {

// The velocity is the rigid motion at the centroid. The power is infinite if the membrane's
// velocity jumps at a corner.
struct CurveMotion : Motion {
  double speed;         // sqrt(power / 4 pi), where that is finite: the scale of the motion.
  double motion_error;  // Of U, and of Omega times the radius of the circle of equal area.
  double power_error;
};

// Relative to the speed and to the power.
struct Goal {
  double motion, power;
  Index most_points;
};

// The error that each panel may keep, so that those which keep theirs sum to at most `total`.
double fair_share(Reals errors, double total);

// A reusable workspace. Each solve starts from the panels of the one before.
class CurveSwimmer {
 public:
  // The membrane is the contour's own points, or the uniform one. The goal is met unless the limit
  // on points or rounding prevents it.
  CurveMotion swim(const Contour& contour, bool uniform, const Slip& slip, const Goal& goal);
  void forget() { mesh_.forget(); }

  // After swim.
  const Mesh& mesh() const { return mesh_; }
  const Quadrature& rules() const { return *rules_; }
  // Series on a panel: the velocity in the lab, and F ds/dt up to a constant pressure.
  Short lab_velocity(Index panel) const;
  Short force(Index panel) const;
  // The error that finer panels would remove, over the goal.
  double unresolved() const { return errors_.sum(); }

 protected:
  void set_fields(bool uniform, const Slip& slip);
  void add_field(Complexes velocity);
  Eigen::MatrixXd powers();
  Motion rigid_motion() const;  // At the centroid, without its power.
  CurveMotion release(const Contour& contour, const Goal& goal);

  Mesh mesh_;
  Galerkin system_;
  const Quadrature* rules_ = nullptr;
  Complexes points_;  // All panels' nodes,
  Reals lengths_;     // and their weights.
  // The fields: the membrane's own velocity, then its treading if that is free, then any slip.
  std::vector<Rigid> removed_;  // From each, so that what is left keeps its digits.
  bool treads_ = false, near_circle_ = false;
  double largest_jump_ = 0;
  Reals mixture_;  // Of the right-hand sides, in the lab velocity.
  Reals force_, errors_;
  double floor_ = 0;  // The error that the rules leave, over the goal.
};

}  // namespace amoeboid
