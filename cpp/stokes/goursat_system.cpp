#include "stokes/goursat_system.hpp"

#include "kernels/kernels.hpp"
#include "stokes/boundary_velocity.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// The order up to which the halved LU is the faster method; bench/ measures both.
constexpr Index kLargestLuOrder = 12;
constexpr Index kPanel = 128;
constexpr int kMostSteps = 5000;

// Complex vectors as real ones of twice the length.
template <class Vector>
auto as_reals(Vector& z) {
  return Eigen::Map<Reals>(doubles(z.data()), 2 * z.size());
}

}  // namespace

void GoursatSystem::set(ComplexesIn shape, Method method, double residual) {
  residual_ = residual;
  const Index order = shape.size() - 2, unknowns = std::max<Index>(order - 2, 0);
  denominator_.resize(order + 2);
  for (Index k = 0; k < order + 2; ++k) denominator_[k] = double(1 - k) * std::conj(shape[k]);
  h_ = shape.tail(std::max<Index>(order - 1, 0)).reverse();
  series_.divide(h_, denominator_, h_);
  h_.reverseInPlace();

  if (roots_.size() != unknowns) {
    roots_ = Reals::LinSpaced(unknowns, 1, double(unknowns)).cwiseSqrt();
  }
  if (unknowns == 0) return;
  use_lu_ = method == Method::kLu || (method == Method::kAutomatic && order <= kLargestLuOrder);
  if (use_lu_) {
    factorize();
  } else {
    hankel_.set(h_.tail(unknowns));
  }
}

// S is zero where m + n >= N, so the high half of the unknowns follows from the low half:
// x_H = b_H - S_HL conj x_L, and (I - S_LH S_LH*) x_L + S_LL conj x_L = b_L - S_LH conj b_H.
void GoursatSystem::factorize() {
  const Index n = roots_.size(), low = (n + 1) / 2;
  coupling_.setZero(low, n);
  for (Index k = 0; k < n; ++k) {
    for (Index m = 0; m < std::min(low, n - k); ++m) {
      coupling_(m, k) = roots_[m] * roots_[k] * h_[m + k + 1];
    }
  }
  schur_.resize(2 * low, 2 * low);
  for (Index k = 0; k < low; ++k) {
    if (k % 16 == 15) checkpoint();
    product_.setZero(low);
    product_[k] = 1;
    for (Index j = low; j < n - k; ++j) {
      product_.head(n - j) -= std::conj(coupling_(k, j)) * coupling_.col(j).head(n - j);
    }
    // The columns for the real and the imaginary part of x_k.
    for (Index m = 0; m < low; ++m) {
      const Complex real = product_[m] + coupling_(m, k), imag = product_[m] - coupling_(m, k);
      schur_.block<2, 2>(2 * m, 2 * k) << real.real(), -imag.imag(), real.imag(), imag.real();
    }
  }
  // Block LU, so that Ctrl-C is heard between panels. A valid shape's matrix is positive definite
  // and needs no pivots across them; those within one serve an optimiser's invalid trial shapes.
  panels_.resize((2 * low + kPanel - 1) / kPanel);
  for (Index k = 0; k < 2 * low; k += kPanel) {
    const Index width = std::min(kPanel, 2 * low - k), rest = 2 * low - k - width;
    auto& lu = panels_[k / kPanel].compute(schur_.block(k, k, width, width));
    if (rest == 0) break;
    auto right = schur_.block(k, k + width, width, rest);
    right = lu.solve(right).eval();
    schur_.bottomRightCorner(rest, rest).noalias() -=
        schur_.block(k + width, k, rest, width) * right;
    checkpoint();
  }
}

void GoursatSystem::solve_by_lu(ComplexesOut x) {
  const Index low = coupling_.rows(), high = x.size() - low;
  auto x_low = x.head(low);
  for (Index j = low; j < x.size(); ++j) x_low -= std::conj(x[j]) * coupling_.col(j);
  auto stacked = as_reals(x_low);
  const Index n = 2 * low;
  solved_.resize(n);
  for (Index k = 0; k < n; k += kPanel) {
    const Index width = std::min(kPanel, n - k), rest = n - k - width;
    solved_.segment(k, width) = panels_[k / kPanel].solve(stacked.segment(k, width));
    stacked.tail(rest).noalias() -=
        schur_.block(k + width, k, rest, width) * solved_.segment(k, width);
  }
  stacked = solved_;
  for (Index k = (n - 1) / kPanel * kPanel; k > 0; k -= kPanel) {
    stacked.segment(k - kPanel, kPanel).noalias() -=
        schur_.block(k - kPanel, k, kPanel, n - k) * stacked.tail(n - k);
  }
  for (Index j = low; j < low + high; ++j) x[j] -= x_low.dot(coupling_.col(j));
}

// On the A themselves, in the inner product that weights entry n by n.
void GoursatSystem::solve_by_conjugate_gradients(ComplexesOut x) {
  const Index n = x.size(), even = n + n % 2;
  // The squares of a very slow velocity would underflow.
  const double size = as_reals(x).lpNorm<Eigen::Infinity>();
  if (size == 0) return;
  const double scale = std::ldexp(1.0, std::clamp(-std::ilogb(size), -1000, 1000));
  vectors_.setZero(even, 3);
  vectors_.col(1).head(n) = vectors_.col(2).head(n) = scale * x;
  const auto column = [&](Index k) { return doubles(vectors_.col(k).data()); };
  Complex* weighted = hankel_.input();
  for (Index k = 0; k < n; ++k) weighted[k] = double(k + 1) * std::conj(vectors_(k, 2));
  ConjugateGradients vectors{even, column(0), column(1), column(2), doubles(weighted), nullptr};
  double square = weighted_dot(vectors_.col(1), vectors_.col(1));
  const double goal = residual_ * residual_ * square;
  for (int step = 0; square > goal; ++step) {
    vectors.product = doubles(hankel_.product());
    square = kernels().conjugate_gradient_step(vectors, square);
    if (step == kMostSteps || square < 0) {
      fail(Fault::kConvergence, "Conjugate gradients did not converge: the shape is too close to ",
           "touching itself. Use a smoother shape.");
    }
  }
  x = vectors_.col(0).head(n) * (1 / scale);
}

void GoursatSystem::solve(ComplexesIn lambda, Complexes& phi) {
  phi = lambda;
  const Index n = roots_.size();
  if (n == 0) return;
  if (!use_lu_) return solve_by_conjugate_gradients(phi.head(n));
  for (Index k = 0; k < n; ++k) phi[k] *= roots_[k];
  solve_by_lu(phi.head(n));
  for (Index k = 0; k < n; ++k) phi[k] /= roots_[k];
}

}  // namespace amoeboid
