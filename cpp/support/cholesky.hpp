// Cholesky's factorisation A = L L', on the CPU's widest vectors and in half of A's memory.
#pragma once

#include <vector>

#include "kernels/kernels.hpp"
#include "support/types.hpp"

namespace amoeboid {

class Cholesky {
 public:
  using Strip = Eigen::Map<Eigen::Matrix<double, kStrip, Eigen::Dynamic>>;

  // A zero matrix of size n, and zero right-hand sides.
  void reset(Index n);
  // Entries with i >= j.
  double& operator()(Index i, Index j) { return strips_[i / kStrip][j * kStrip + i % kStrip]; }
  // A += v v'.
  void add_square(RealsIn v);
  // A row for each right-hand side b. factor() turns it into the solution of L y = b.
  auto sides() { return strip(strips_.size() - 1).leftCols(n_); }
  // Returns false if A is not positive definite.
  bool factor();
  // The y with L y = b.
  Reals forward_substituted(const Reals& b);
  // The x with L' x = y, and the product L' x, for each column.
  Eigen::MatrixXd back_substituted(const Eigen::MatrixXd& y);
  Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& x);
  // The matrix of b' A^-1 b between the first `count` right-hand sides. For the last of those, one
  // to a column of w, it adds w' (A - v v') w.
  Eigen::MatrixXd form(Index count, const Eigen::MatrixXd& w, RealsIn v);

 private:
  Strip strip(Index k) { return {strips_[k], kStrip, std::min((k + 1) * kStrip, padded_)}; }
  Eigen::MatrixXd padded(const Eigen::MatrixXd& x) const;

  Index n_ = 0, padded_ = 0;
  Reals storage_;
  std::vector<double*> strips_;
};

}  // namespace amoeboid
