// Laurent polynomials.
#pragma once

#include <utility>

#include "support/types.hpp"

namespace amoeboid {

// terms[k] multiplies z^(top - k): a shape [a_1, a_0, a_-1, ...] is Laurent{1, shape}.
struct Laurent {
  Index top = 0;
  Complexes terms;

  Index bottom() const { return top - terms.size() + 1; }
  Complex operator()(Complex z) const;
  Laurent derivative() const;
  // conj f(1 / conj z), which equals conj f on the unit circle.
  Laurent reflected() const;
  // The terms with powers up to `highest`.
  Laurent up_to(Index highest) const;
};

Laurent operator*(const Laurent& a, const Laurent& b);
Laurent operator-(const Laurent& a, const Laurent& b);

// The value and the derivative of a_1 z + a_0 + a_-1 / z + ...
std::pair<Complex, Complex> shape_at(ComplexesIn shape, Complex z);

// A shape at evenly spaced points of the unit circle, as many as `out` holds: a power of two and
// no fewer than its coefficients. With `tangent`, its derivative along the circle instead.
void sample_shape(ComplexesIn shape, bool tangent, ComplexesOut out);

}  // namespace amoeboid
