// How near bodies are to each other and to the walls, and the repulsion that keeps them apart.
#pragma once

#include "scenes/world.hpp"

namespace amoeboid {

struct Gap {
  Index body, other;          // Walls are numbered on from the last body.
  double width;               // Below zero if they overlap.
  double radius;              // Of the smaller.
  double share, other_share;  // Of their outlines, where it is narrowest.

  double ratio() const { return width / radius; }
};

// Every gap that is narrower than half of the larger body's radius, or than `range`.
std::vector<Gap> narrow_gaps(const World& world, const Bodies& bodies, double range);
// By its ratio. Without any, one that is infinitely wide.
Gap narrowest(const std::vector<Gap>& gaps);

// Adds to the bodies' loads a pressure that grows like (range / distance - 1)^3. At half its range
// it parts them at about `speed`. Returns whether it acts.
bool repel(const World& world, const Bodies& bodies, const std::vector<Gap>& gaps, double range,
           double speed);

}  // namespace amoeboid
