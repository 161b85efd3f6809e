// A motion of the membrane along the outline, on top of its model's.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

class Slip {
 public:
  // The speed at the share s of the perimeter is Re sum c_k exp(2 pi i k s). The membrane also runs
  // against the vector `flow`.
  Slip(ComplexesIn harmonics, Complex flow);

  bool any() const { return flow_ != 0.0 || speeds_.size() > 0; }
  Index harmonics() const { return harmonics_; }
  // The velocity where the unit tangent is t.
  Complex at(double share, Complex t) const;

 private:
  Index harmonics_;
  Complex flow_;
  Reals speeds_;  // At even steps, so fine that a few neighbours give the speed between them.
};

}  // namespace amoeboid
