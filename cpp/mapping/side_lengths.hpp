// The side lengths that given prevertices produce, and their derivatives.
#pragma once

#include "mapping/gauss_jacobi.hpp"

namespace amoeboid {

// On the circle |w'| = capacity * product of |2 sin((theta - theta_k) / 2)|^beta_k. Angles between
// prevertices are built up from the gaps, never by subtraction, so crowded ones keep their digits.
class SideLengths {
 public:
  // Rough lengths are good to about 1e-7 at best.
  void set(RealsIn betas, int nodes_per_panel, bool rough);
  // Side k lies over gaps[k], and the gaps sum to 2 pi. For capacity 1, fills the logarithms of
  // the lengths and their derivatives by the logarithms of the gaps.
  void evaluate(RealsIn gaps, Reals& log_lengths, RealRows& jacobian);

 private:
  Index place_nodes(RealsIn gaps, Index side);
  Index place_prevertices(RealsIn gaps, Index side);

  CompoundRule rule_;
  Reals betas_, sines_, cosines_, ordered_betas_, slopes_, work_;
  Complexes half_turns_;
  Eigen::MatrixX3d nodes_;  // From the start of the side, from its end, and the weight.
  bool rough_ = false;
};

}  // namespace amoeboid
