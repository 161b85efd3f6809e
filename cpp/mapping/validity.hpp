// Whether a Laurent polynomial is the conformal map of a body's exterior.
#pragma once

#include "mapping/boundary.hpp"

namespace amoeboid {

// A shape is valid when w' has no zero in |zeta| >= 1 and the outline does not cross itself. By the
// argument principle both follow if the outline has no cusp, is simple and has positive area.
class Validator {
 public:
  // Throws an error that says what is wrong and where, unless the shape is valid.
  void check(ComplexesIn shape);

 private:
  enum class Verdict { kValid, kCusp, kCrossing, kTooCoarse };

  bool passes_cheap_test(ComplexesIn shape) const;
  Verdict search();
  bool is_simple(Index node);
  bool is_simple(const Arc& arc);
  bool are_apart(Index a, Index b, bool neighbours);
  bool are_apart(const Arc& a, const Arc& b, bool neighbours);
  bool may_split(const Arc& arc, bool too_small, Verdict verdict);
  double turning(const Arc& arc) const;

  Boundary boundary_;
  Verdict verdict_ = Verdict::kValid;
  Complex place_;
  Index splits_left_ = 0;
};

}  // namespace amoeboid
