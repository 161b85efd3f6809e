#include "support/gmres.hpp"

#include "kernels/kernels.hpp"
#include "support/parallel.hpp"

namespace amoeboid {

void Gmres::solve(const RealRows& a, Reals& b, double tol) {
  const Index n = b.size();
  solve([&](const double* x, double* y, double) { kernels().matrix_product(a.data(), x, y, n); }, b,
        tol, n);
}

void Gmres::solve(const Product& product, Reals& b, double tol, Index most_steps) {
  const Index n = std::min(b.size(), most_steps);
  const double size = b.norm();
  if (!(size > 0)) return;
  if (basis_.rows() != b.size()) basis_.resize(b.size(), 32);
  triangle_.resize(n, n);
  cosines_.resize(n);
  sines_.resize(n);
  projected_.resize(n + 1);
  basis_.col(0) = b / size;
  projected_[0] = size;
  Index k = 0;
  for (; k < n && std::abs(projected_[k]) > tol * size; ++k) {
    checkpoint();
    if (k + 1 == basis_.cols()) basis_.conservativeResize(Eigen::NoChange, 2 * k);
    auto next = basis_.col(k + 1);
    auto h = triangle_.col(k);
    product(basis_.col(k).data(), next.data(), tol * size / std::abs(projected_[k]));
    for (Index j = 0; j <= k; ++j) {
      h[j] = basis_.col(j).dot(next);
      next -= h[j] * basis_.col(j);
    }
    const double below = next.norm();
    if (below > 0) next /= below;
    for (Index j = 0; j < k; ++j) {
      const double upper = cosines_[j] * h[j] + sines_[j] * h[j + 1];
      h[j + 1] = cosines_[j] * h[j + 1] - sines_[j] * h[j];
      h[j] = upper;
    }
    const double diagonal = std::hypot(h[k], below);
    cosines_[k] = h[k] / diagonal;
    sines_[k] = below / diagonal;
    h[k] = diagonal;
    projected_[k + 1] = -sines_[k] * projected_[k];
    projected_[k] *= cosines_[k];
  }
  b.setZero();
  while (k-- > 0) {
    const double weight = projected_[k] / triangle_(k, k);
    projected_.head(k) -= weight * triangle_.col(k).head(k);
    b += weight * basis_.col(k);
  }
}

}  // namespace amoeboid
