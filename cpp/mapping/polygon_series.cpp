#include "mapping/polygon_series.hpp"

#include "kernels/kernels.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

void integrate_slope(ComplexesIn slope, double factor, ComplexesOut out) {
  for (Index k = 0; k < out.size(); ++k)
    out[k] = k == 1 ? 0.0 : slope[k] * (factor / double(1 - k));
}

}  // namespace

void PolygonSeries::sum_powers(Complexes& sums) {
  constexpr Index kBlock = 4096;
  sums.resize(slope_.size());
  for (Index m = 0; m < sums.size(); m += kBlock) {
    if (m > 0) checkpoint();
    kernels().power_sums(doubles(terms_.data()), doubles(prevertices_.data()), terms_.size(),
                         doubles(sums.data() + m), std::min(kBlock, sums.size() - m));
  }
}

void PolygonSeries::coefficients(double capacity, RealsIn angles, RealsIn betas, ComplexesOut out) {
  const Index n = angles.size();
  capacity_ = capacity;
  betas_ = betas;
  prevertices_.setZero(n + n % 2);
  terms_.setZero(n + n % 2);
  slope_.resize(out.size());
  for (Index k = 0; k < n; ++k) prevertices_[k] = std::polar(1.0, angles[k]);
  terms_.head(n) = betas;
  sum_powers(log_);
  for (Index m = 0; m < log_.size(); ++m) log_[m] *= m < 2 ? 0 : -1 / double(m);
  series_.exponential(log_, slope_);
  integrate_slope(slope_, capacity, out);
}

void PolygonSeries::rate(double capacity_rate, RealsIn angle_rates, RealsIn beta_rates,
                         ComplexesOut out) {
  const Index n = betas_.size();
  terms_.head(n) = beta_rates;
  sum_powers(log_);
  terms_.head(n) = betas_.cwiseProduct(angle_rates);
  sum_powers(turning_);
  // The rate of w' is w' times the rate of its logarithm.
  for (Index m = 0; m < log_.size(); ++m) {
    log_[m] = m < 2 ? 0.0 : -log_[m] / double(m) - kI * turning_[m];
  }
  log_[0] = capacity_rate / capacity_;
  series_.multiply(log_, slope_, log_);
  integrate_slope(log_, capacity_, out);
}

}  // namespace amoeboid
