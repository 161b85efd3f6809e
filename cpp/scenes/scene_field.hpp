// The flow anywhere in a solved scene.
#pragma once

#include "scenes/instant.hpp"

namespace amoeboid {

class SceneField {
 public:
  SceneField(World world, const Bodies& bodies, const Instant& instant, double tol);
  SceneField(const SceneField&) = delete;

  // NaN outside the fluid.
  Stream at(Complex z) const { return read(z, {}); }
  // It is zero on a floor, and at point 0 of a chamber's wall.
  double stream_function(Complex z) const { return *read(z, 0.0).stream_function - base_; }

 private:
  // Gives the stream function, and nothing else, if it is given a start for that.
  Reading read(Complex z, std::optional<double> start) const;
  struct Emitter {
    Complex center;
    double range;  // Along a channel.
    Layer layer;
    Channel::Waves waves;
  };

  World world_;
  Complex far_velocity_;
  std::optional<Channel> channel_;
  std::vector<Emitter> emitters_;
  double rounding_ = 0, base_ = 0;
};

}  // namespace amoeboid
