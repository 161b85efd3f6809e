#include "support/cholesky.hpp"

#include "support/parallel.hpp"

namespace amoeboid {

void Cholesky::reset(Index n) {
  const Index count = (n + kStrip - 1) / kStrip;
  n_ = n;
  padded_ = count * kStrip;
  scratch(storage_, kStrip * kStrip * (count + 1) * (count + 2) / 2).setZero();
  strips_.clear();
  for (Index k = 0; k <= count; ++k)
    strips_.push_back(&storage_[kStrip * kStrip * k * (k + 1) / 2]);
  for (Index i = n; i < padded_; ++i) (*this)(i, i) = 1;
}

Eigen::MatrixXd Cholesky::padded(const Eigen::MatrixXd& x) const {
  Eigen::MatrixXd out = Eigen::MatrixXd::Zero(padded_, x.cols());
  out.topRows(n_) = x;
  return out;
}

void Cholesky::add_square(RealsIn v) {
  const Reals u = padded(v);
  for (Index i = 0; i < padded_; i += kStrip) {
    strip(i / kStrip).noalias() += u.segment<kStrip>(i) * u.head(i + kStrip).transpose();
  }
}

bool Cholesky::factor() {
  for (size_t k = 0; k < strips_.size(); ++k) {
    checkpoint();
    if (!kernels().factor_strip(strips_.data(), k, strip(k).cols())) return false;
  }
  return true;
}

Reals Cholesky::forward_substituted(const Reals& b) {
  Reals y = padded(b);
  for (Index i = 0; i < padded_; i += kStrip) {
    const Strip rows = strip(i / kStrip);
    Eigen::Matrix<double, kStrip, 1> part = y.segment<kStrip>(i);
    for (Index j = 0; j < i; ++j) part -= y[j] * rows.col(j);
    rows.rightCols<kStrip>().triangularView<Eigen::Lower>().solveInPlace(part);
    y.segment<kStrip>(i) = part;
  }
  return y.head(n_);
}

Eigen::MatrixXd Cholesky::back_substituted(const Eigen::MatrixXd& y) {
  Eigen::MatrixXd x = padded(y);
  for (Index i = padded_ - kStrip; i >= 0; i -= kStrip) {
    const Strip rows = strip(i / kStrip);
    for (Index c = 0; c < x.cols(); ++c) {
      Eigen::Matrix<double, kStrip, 1> part = x.col(c).segment<kStrip>(i);
      rows.rightCols<kStrip>().transpose().triangularView<Eigen::Upper>().solveInPlace(part);
      x.col(c).segment<kStrip>(i) = part;
      x.col(c).head(i) -= rows.leftCols(i).transpose().lazyProduct(part);
    }
  }
  return x.topRows(n_);
}

Eigen::MatrixXd Cholesky::transposed_times(const Eigen::MatrixXd& x) {
  const Eigen::MatrixXd in = padded(x);
  Eigen::MatrixXd out = 0 * in;
  for (Index i = 0; i < padded_; i += kStrip) {
    out.topRows(i + kStrip) += strip(i / kStrip).transpose().lazyProduct(in.middleRows<kStrip>(i));
  }
  return out.topRows(n_);
}

Eigen::MatrixXd Cholesky::form(Index count, const Eigen::MatrixXd& w, RealsIn v) {
  const Eigen::MatrixXd y = sides().topRows(count), roots = transposed_times(w);
  Eigen::MatrixXd out = y.lazyProduct(y.transpose());
  const Reals along = w.transpose().lazyProduct(v);
  out.bottomRightCorner(w.cols(), w.cols()) +=
      roots.transpose().lazyProduct(roots) - along.lazyProduct(along.transpose());
  return out;
}

}  // namespace amoeboid
