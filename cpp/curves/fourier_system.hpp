// The equation of galerkin.hpp for a force that is a Fourier series in the label's angle.
//
// The terms are 1, cos t, sin t, cos 2t, ..., each with an x and a y part. The logarithm of the
// circle is integrated exactly, and all else by the trapezoidal rule, with the targets a quarter
// step after the sources so that none meet.
#pragma once

#include "curves/balance.hpp"
#include "support/cholesky.hpp"

namespace amoeboid {

// The mean of each term's product with a function, from its samples at `shift` + 0, 1, 2... steps.
Complexes fourier_moments(ComplexesIn samples, Index waves, double shift = 0);

class FourierSystem {
 public:
  // `ring` has the columns of a Ring, with plain derivatives, at a multiple of 4 `points`.
  // Assembles and factorises K = L L'; returns false if the points are too few for that.
  bool set(const Eigen::MatrixXcd& ring, Index points, Index waves);
  // Moments with the sources shifted by half a step, which reverses the error of the sum over them.
  // Up to `waves` they are twice that error. The first column is b - K F, for a mixture of the
  // right-hand sides and its force. The second is the change in the treading's b, if there is one.
  Eigen::MatrixXcd misses(const Eigen::MatrixXcd& ring, RealsIn mixture, ComplexesIn force);

  Cholesky matrix;
  Reals normal;  // K holds its square too, which fixes the pressure.

 private:
  Eigen::MatrixXcd thinned(const Eigen::MatrixXcd& ring, Index quarters) const;
  // Calls use(i) with rows_ of the targets i and i + 1. Returns b at the targets for each field.
  template <class Use>
  Eigen::MatrixXcd sweep(const Eigen::MatrixXcd& ring, Index quarters, Use use);

  Index points_ = 0;
  Eigen::MatrixXcd rows_, sides_, halfway_[3];
};

}  // namespace amoeboid
