// Plane geometry of polygons, and tidying one for the Schwarz-Christoffel map.
#pragma once

#include <utility>
#include <vector>

#include "support/types.hpp"

namespace amoeboid {

// The point of the segment from a to b that is nearest to z, as a fraction of the way.
double nearest_fraction(Complex z, Complex a, Complex b);
double distance_to_segment(Complex z, Complex a, Complex b);
// Whether two segments share a point.
bool segments_meet(Complex a, Complex b, Complex c, Complex d);

// Positive if the points run counter-clockwise.
double signed_area(ComplexesIn points);

// Up to `most` pairs i < j of sides that are not neighbours, yet meet. Side i starts at point i.
std::vector<std::pair<Index, Index>> crossing_sides(ComplexesIn points, size_t most);

// A simple polygon, or a slit: counter-clockwise, with no corner repeated.
struct Polygon {
  Complexes corners;
  Reals betas;                // The turn at each corner over pi. They sum to 2.
  Eigen::VectorXi corner_of;  // For each vertex as it was given.

  explicit Polygon(ComplexesIn vertices);
  Complex side(Index k) const { return corners[(k + 1) % corners.size()] - corners[k]; }
  // The first given vertex at a corner, for messages.
  Index vertex_at(Index corner) const;
};

}  // namespace amoeboid
