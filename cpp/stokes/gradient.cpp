#include "stokes/gradient.hpp"

#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// The g with dissipation(u, v) = Re(conj g . v) for every v = [lambda_1, lambda_0, lambda_-1, ...].
void dissipation_gradient(const BoundaryVelocity& u, double factor, ComplexesOut g) {
  g[0] = factor * u.positive[0];
  g[1] = 0;
  for (Index k = 0; k < u.phi.size(); ++k) {
    g[k + 2] = factor * double(k + 1) * (2.0 * u.phi[k] - u.negative[k]);
  }
}

}  // namespace

// Adds the gradient by the shape of the terms that depend on it through h:
// factor <adjoint, dL A> + <direct dh, A>, where L is the system's operator, A its solution and
// <u, v> = weighted_dot(u, v).
void Differentiator::pull_back(ComplexesIn adjoint, double factor, Complex direct,
                               ComplexesOut by_shape) {
  const Index n = inverse_.size();
  if (n == 0) return;
  // h_j enters L at m + n = j, so its gradient is a convolution.
  by_h_.resize(n);
  by_h_[0] = std::conj(direct);
  for (Index k = 1; k < n; ++k) by_h_[k] = factor * double(k) * adjoint[k - 1];
  series_.multiply(by_h_, weighted_phi_, by_h_);
  // h is a quotient of series: dh = (d numerator - h d denominator) / denominator.
  series_.multiply(by_h_, inverse_, by_h_);
  by_shape.tail(n) += by_h_;
  work_ = by_h_.conjugate();
  h_.apply(work_, work_);
  for (Index k = 0; k < n; ++k) by_shape[k] -= double(1 - k) * work_[k];
}

void Differentiator::differentiate(Swimmer& swimmer, const Motion& motion, Rows by_shape,
                                   Rows by_rate) {
  const BoundaryVelocity &velocity = swimmer.lab_velocity(), &rotation = swimmer.rotation();
  GoursatSystem& system = swimmer.system();
  const Complexes &shape = swimmer.shape(), &h = system.h();
  const Index n = h.size();
  h_.set(h);
  inverse_.setZero(n);
  inverse_.head(std::min<Index>(n, 1)).setOnes();
  series_.divide(inverse_, system.denominator(), inverse_);
  inverse_ = inverse_.conjugate();
  weighted_phi_.resize(n);
  for (Index k = 0; k < n; ++k) weighted_phi_[k] = double(k + 1) * velocity.phi[k];

  // A change of shape changes the boundary velocity by i Omega da, as a rate would.
  const Complex as_rate = -kI * motion.angular_velocity;
  const auto row = [](Rows& rows, Index k) { return rows.row(k).transpose(); };

  // The power is stationary in Omega.
  dissipation_gradient(velocity, 8 * kPi, row(by_rate, 3));
  by_shape.row(3) = as_rate * by_rate.row(3);
  pull_back(velocity.phi, -8 * kPi, 0, row(by_shape, 3));

  // Omega keeps dissipation(velocity, rotation) at zero.
  const double compliance = -1 / dissipation(rotation, rotation);
  dissipation_gradient(rotation, compliance, row(by_rate, 2));
  by_shape.row(2) = as_rate * by_rate.row(2) - kI * (compliance / (8 * kPi)) * by_rate.row(3);
  pull_back(rotation.phi, -2 * compliance, 0, row(by_shape, 2));

  // Along a unit vector e, U is <conj(e) h, A> - e . lambda_0: one adjoint solve for each.
  for (const Index k : {0, 1}) {
    const Complex e = k == 0 ? 1.0 : kI;
    work_ = std::conj(e) * h;
    system.solve(work_, adjoint_);
    by_rate.row(k).setZero();
    by_rate(k, 1) = -e;
    for (Index m = 0; m < n; ++m) by_rate(k, m + 2) = double(m + 1) * adjoint_[m];
    const double by_omega = (kI * row(by_rate, k).dot(shape)).real();
    by_shape.row(k) = as_rate * by_rate.row(k) + by_omega * by_shape.row(2);
    by_rate.row(k) += by_omega * by_rate.row(2);
    pull_back(adjoint_, -1, std::conj(e), row(by_shape, k));
  }
}

std::pair<RealRows, RealRows> control_matrices(ComplexesIn shape) {
  const Index n = 2 * shape.size();
  RealRows connection(3, n), metric(n, n);
  Swimmer swimmer;
  swimmer.set_shape(shape, Method::kAutomatic, 0);
  Complexes rate(shape.size()), gradient(shape.size());
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    rate.setZero();
    doubles(rate.data())[k] = 1;
    const Motion motion = swimmer.swim(rate, Membrane::kConformal);
    connection.col(k) << motion.velocity.real(), motion.velocity.imag(), motion.angular_velocity;
    dissipation_gradient(swimmer.lab_velocity(), 4 * kPi, gradient);
    metric.row(k) = Eigen::Map<const Reals>(doubles(gradient.data()), n);
  }
  return {connection, (metric + metric.transpose()) / 2};
}

}  // namespace amoeboid
