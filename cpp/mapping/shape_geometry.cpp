#include "mapping/shape_geometry.hpp"

#include "series/fft.hpp"
#include "series/laurent.hpp"

namespace amoeboid {

double shape_area(ComplexesIn shape) {
  double sum = 0;
  for (Index k = 0; k < shape.size(); ++k) sum += double(1 - k) * dot(shape[k], shape[k]);
  return kPi * sum;
}

// The first moment is the integral of |w|^2 dw / 2i, which the trapezoidal rule gives exactly.
Complex CentroidWorkspace::centroid(ComplexesIn shape) {
  const Index n = fft_size(2 * shape.size());
  centered_ = shape;
  centered_[1] = 0;
  points_.resize(n);
  tangents_.resize(n);
  sample_shape(centered_, false, points_);
  sample_shape(centered_, true, tangents_);
  const Complex moment = (points_.array().abs2() * tangents_.array()).mean() * (-kI * kPi);
  return shape[1] + moment / shape_area(shape);
}

}  // namespace amoeboid
