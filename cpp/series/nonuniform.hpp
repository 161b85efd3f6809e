// Fourier sums over unevenly spaced angles, by Gaussian gridding.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

class NonuniformSums {
 public:
  // out_k = sum over j of strengths_j exp(i (lowest + k) angles_j), to about 1e-8 of the sum of
  // the strengths' sizes. Each of the columns is summed for itself.
  void compute(RealsIn angles, const Eigen::Ref<const Eigen::MatrixXcd>& strengths, Index lowest,
               Eigen::Ref<Eigen::MatrixXcd> out);

 private:
  Eigen::MatrixXcd grid_;
};

}  // namespace amoeboid
