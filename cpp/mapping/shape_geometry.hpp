// The area and the centroid of the body that a shape bounds.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// pi (|a_1|^2 - sum of n |a_-n|^2)
double shape_area(ComplexesIn shape);

class CentroidWorkspace {
 public:
  Complex centroid(ComplexesIn shape);

 private:
  Complexes centered_, points_, tangents_;
};

}  // namespace amoeboid
