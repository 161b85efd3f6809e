// The side lengths that given prevertices produce, and their derivatives.
#pragma once

#include <vector>

#include "mapping/gauss_jacobi.hpp"

namespace amoeboid {

// On the circle |w'| = capacity * product of |2 sin((theta - theta_k) / 2)|^beta_k. Angles between
// prevertices are built up from the gaps, never by subtraction, so crowded ones keep their digits.
class SideLengths {
 public:
  void set(RealsIn betas, int nodes_per_panel);
  // Side k lies over gaps[k], and the gaps sum to 2 pi. For capacity 1, fills the logarithms of
  // the lengths and their derivatives by the logarithms of the gaps.
  void evaluate(RealsIn gaps, Reals& log_lengths, RealRows& jacobian);

 private:
  void place_nodes(RealsIn gaps, Index side);
  Index place_prevertices(RealsIn gaps, Index side);

  CompoundRule rule_;
  Reals betas_, sines_, cosines_, ordered_betas_, slopes_, work_;
  Complexes half_turns_;
  std::vector<double> from_start_, from_end_, weights_;
};

}  // namespace amoeboid
