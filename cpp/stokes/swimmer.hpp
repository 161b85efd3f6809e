// Free swimming at one instant: the rigid motion that leaves no force and no torque.
#pragma once

#include "stokes/goursat_system.hpp"
#include "stokes/uniform_membrane.hpp"

namespace amoeboid {

enum class Membrane {
  kConformal,  // A point keeps its sigma.
  kFreeSpin,   // The same, but all labels may turn together at the rate of least power.
  kUniform,    // A point keeps its share of the perimeter; tank-treading is of least power.
};

// A boundary point z moves with V + velocity + i angular_velocity z. The viscosity is 1.
struct Motion {
  Complex velocity;
  double angular_velocity;
  double power;
};

// A reusable workspace. The shape must be valid.
class Swimmer {
 public:
  // The motion will be right to about the square of `resolution`; see UniformMembrane.
  void set_shape(ComplexesIn shape, Method method, double resolution);
  Motion swim(ComplexesIn rate, Membrane membrane);
  // The membrane's treading is chosen without the slip.
  Motion swim(ComplexesIn rate, Membrane membrane, const Slip& slip);
  // For any boundary velocity.
  Motion swim(const Laurent& velocity);

  const Complexes& shape() const { return shape_; }
  GoursatSystem& system() { return system_; }
  const BoundaryVelocity& rotation() const { return rotation_; }
  // After swim: the velocity of the boundary with the rigid motion, in fluid at rest far away.
  const BoundaryVelocity& lab_velocity() const { return velocity_; }
  // After a swim without a slip: the membrane's free motion, if it has one. It includes the
  // rotation at the rate `treading_turn`, which leaves it no torque.
  const BoundaryVelocity* treading() const { return treads_ ? &treading_ : nullptr; }
  double treading_turn() const { return turn_; }

 private:
  Motion release(bool treads);

  Complexes shape_;
  double resolution_ = 0, turn_ = 0;
  bool treads_ = false;
  GoursatSystem system_;
  UniformMembrane uniform_;
  BoundaryVelocity velocity_, rotation_, treading_;
};

}  // namespace amoeboid
