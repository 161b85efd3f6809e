// The exterior Schwarz-Christoffel map and its inverse, at single points.
#pragma once

#include "mapping/gauss_jacobi.hpp"
#include "mapping/polygon.hpp"
#include "mapping/prevertices.hpp"

namespace amoeboid {

class PolygonMap {
 public:
  PolygonMap(Polygon polygon, Prevertices prevertices);

  Complex center() const { return polygon_.corners[0] + series_[1]; }  // a_0
  // NaN inside the unit circle.
  Complex operator()(Complex zeta) const;
  // NaN inside the polygon.
  Complex inverse(Complex z) const;

 private:
  // zeta = exp(i (angles[corner] + offset)) with Im offset <= 0. Offsets from the nearest corner
  // tell points apart where zeta itself cannot.
  struct Place {
    Index corner;
    Complex offset;
  };

  double clearance(Index corner) const;
  Complex zeta_at(const Place& place) const;
  Place from_nearest_corner(Place place) const;
  Complex slope(const Place& place) const;              // dw/dtheta
  Complex image_from_corner(const Place& place) const;  // w minus that corner
  Place follow_line(Place from, Index corner, Complex target) const;

  Polygon polygon_;
  Prevertices prevertices_;
  CompoundRule rule_;
  Complexes series_;  // Of w - corners[0].
};

}  // namespace amoeboid
