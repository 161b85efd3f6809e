// Arithmetic on truncated power series c_0 + c_1 x + ..., in O(n log n) when they are long.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// y_m = sum over k of h_(m+k) u_k for a fixed h of length n, taken as zero past its end.
class Hankel {
 public:
  void set(ComplexesIn h);
  // u and y have length n, and may be the same vector.
  void apply(ComplexesIn u, ComplexesOut y);
  // The same without copies: write u to input(), and read y from product(). Both have one more
  // entry, which product() sets to zero.
  Complex* input() { return input_.data(); }
  const Complex* product();

 private:
  Index n_ = 0;
  Complexes h_, input_, output_;  // h padded with zeros when short, else its spectrum.
};

// A reusable workspace. Each result has the length of `out`, which may be one of the inputs;
// inputs are taken as zero past their ends.
class PowerSeries {
 public:
  void multiply(ComplexesIn a, ComplexesIn b, ComplexesOut out);
  // The denominator must not vanish at 0. Long quotients are accurate relative to their largest
  // term, so it should not vanish in the unit disk either.
  void divide(ComplexesIn numerator, ComplexesIn denominator, ComplexesOut out);
  void exponential(ComplexesIn f, ComplexesOut out);

 private:
  void reciprocal(ComplexesIn a, ComplexesOut out);
  Hankel hankel_;
  Complexes left_, right_, inverse_, guess_, correction_;
  Reals scales_;
};

}  // namespace amoeboid
