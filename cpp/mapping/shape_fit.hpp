// The Laurent shape that passes nearest to measured points.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

struct ShapeFit {
  Complexes shape;
  // The sum of the squared distances that the best shape of each order from 0 would leave, to first
  // order. Infinite if the fit did not settle.
  Reals misfits;
  double variance;  // Of a coefficient, if the points have unit variance across the outline.
};

// Least squares in the distances across the outline, from a shape of any order that lies near.
ShapeFit fit_shape(ComplexesIn points, ComplexesIn start, Index order);

}  // namespace amoeboid
