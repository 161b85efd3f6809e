#include "mapping/curve_map.hpp"

#include "kernels/kernels.hpp"
#include "mapping/outline.hpp"
#include "mapping/polygon.hpp"
#include "series/fft.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr Index kMostCurvePoints = 4096;
// The powers zeta^2, zeta^3, ... are zero in a true exterior map, so these measure the error.
constexpr Index kSparePowers = 12;

}  // namespace

// The trapezoidal rule, with each diagonal entry set so that its column conserves charge.
void CurveMap::find_density(ComplexesIn curve, ComplexesIn curve_rate, Index n, double tol) {
  const double weight = 2 / double(n);
  samples_.resize(n, 8);
  points_.resize(n);
  for (Index k = 0; k < 4; ++k) {
    sample_curve(k < 2 ? curve : curve_rate, k % 2, points_);
    samples_.col(2 * k) = points_.real();
    samples_.col(2 * k + 1) = points_.imag();
  }
  const auto column = [&](Index k) { return samples_.col(k).data(); };
  const CurveSamples z{column(0), column(1), column(2), column(3)};
  const CurveSamples rate{column(4), column(5), column(6), column(7)};

  matrix_.resize(n, n);
  row_.resize(n);
  outflow_.setZero(n);
  for (Index u = 0; u < n; ++u) {
    kernels().neumann_row(z, u, row_.data(), n);
    outflow_ += row_;
    matrix_.row(u) = (0.5 - row_.array()) * weight;  // The half adds the mean of rho.
  }
  matrix_.diagonal() += weight * outflow_;
  density_.setOnes(n);
  gmres_.solve(matrix_, density_, tol);

  density_rate_.resize(n);
  outflow_.setZero();
  for (Index u = 0; u < n; ++u) {
    kernels().neumann_row_rate(z, rate, u, row_.data(), n);
    outflow_ += row_;
    density_rate_[u] = row_.dot(density_);
  }
  density_rate_ = weight * (density_rate_ - outflow_.cwiseProduct(density_));
  gmres_.solve(matrix_, density_rate_, tol);
}

// Returns the error.
double CurveMap::find_coefficients(ComplexesIn curve, ComplexesIn curve_rate, Index order) {
  // rho and its rate travel together, as the two parts of one complex function.
  const Index n = density_.size();
  const double scale = density_rate_.lpNorm<Eigen::Infinity>() + 1e-300;
  spectrum_.resize(n);
  spectrum_.real() = density_;
  spectrum_.imag() = density_rate_ / scale;
  fft(spectrum_, -1);
  // exp(i n theta) oscillates up to n rho times around the curve.
  const double fastest = std::min(density_.maxCoeff(), 64.0) * double(order + kSparePowers);
  const Index fine = fft_size(std::max(n, Index(1.1 * fastest) + n / 2));
  densities_.setZero(fine);
  shifts_.setZero(fine);
  for (Index k = 1 - n / 2; k < n / 2; ++k) {
    if (k == 0) continue;
    const Complex term = spectrum_[k & (n - 1)] / double(n);
    densities_[k & (fine - 1)] = term;
    shifts_[k & (fine - 1)] = -kI * term / double(k);
  }
  fft(densities_, 1);
  fft(shifts_, 1);
  points_.resize(fine);
  tangents_.resize(fine);
  velocities_.resize(fine);
  sample_curve(curve, false, points_);
  sample_curve(curve, true, tangents_);
  sample_curve(curve_rate, false, velocities_);

  // At fixed theta the boundary moves with z_t - z_u theta_t / rho.
  angles_.resize(fine);
  strengths_.resize(fine, 2);
  for (Index j = 0; j < fine; ++j) {
    const double rho = 1 + densities_[j].real(), step = 1 / double(fine);
    angles_[j] = 2 * kPi * double(j) * step + shifts_[j].real();
    strengths_(j, 0) = points_[j] * (rho * step);
    strengths_(j, 1) = (velocities_[j] * rho - tangents_[j] * (scale * shifts_[j].imag())) * step;
  }
  coefficients_.resize(kSparePowers + order + 2, 2);
  sums_.compute(angles_, strengths_, -1 - kSparePowers, coefficients_);
  return coefficients_.col(0).head(kSparePowers).norm() / modulus(coefficients_(kSparePowers, 0));
}

void CurveMap::expand(ComplexesIn curve, ComplexesIn curve_rate, double tol, ComplexesOut shape,
                      ComplexesOut shape_rate) {
  require(curve.size() % 2 == 1 && curve.size() == curve_rate.size() && curve.allFinite() &&
              curve_rate.allFinite() && curve.size() < kMostCurvePoints && shape.size() >= 2,
          "The curve and its rate need the same odd number of finite harmonics.");
  for (Index n = fft_size(std::max<Index>(64, curve.size())); n <= kMostCurvePoints; n *= 2) {
    checkpoint();
    find_density(curve, curve_rate, n, tol / 30);
    const bool finite = density_.allFinite() && density_rate_.allFinite();
    if (finite && find_coefficients(curve, curve_rate, shape.size() - 2) <= tol) {
      shape = coefficients_.col(0).tail(shape.size());
      shape_rate = coefficients_.col(1).tail(shape.size());
      return;
    }
    points_.resize(4 * n);
    sample_curve(curve, false, points_);
    if (!crossing_sides(points_, 1).empty()) break;
  }
  fail(Fault::kInvalidShape, "The smoothed outline touches or crosses itself here. Raise ",
       "smoothing=..., or end the movie before this with frames=\"A:B\".");
}

}  // namespace amoeboid
