// The straight walls of a scene and its imposed flow. A chamber is a body.
#pragma once

#include "scenes/body.hpp"

namespace amoeboid {

using Bodies = std::vector<Body*>;

struct World {
  // Their heights: none, a floor at 0, or a channel's floor and ceiling at -+width / 2.
  std::vector<double> walls;
  double shear = 0, peak_speed = 0;

  bool channel() const { return walls.size() == 2; }
  double width() const { return 2 * walls[1]; }
  // How far a point lies on the fluid's side of a wall.
  double height(Index wall, Complex z) const { return (wall ? -1 : 1) * (z.imag() - walls[wall]); }

  Stream imposed(Complex z) const {
    if (!channel()) return {shear * z.imag(), {0, -shear / 4}};
    const double bend = peak_speed / (walls[1] * walls[1]);
    return {peak_speed - bend * z.imag() * z.imag(), bend / 2 * z};
  }
  double imposed_stream_function(double y) const {
    return channel() ? peak_speed * y * (1 - std::pow(y / walls[1], 2) / 3) : shear * y * y / 2;
  }
};

}  // namespace amoeboid
