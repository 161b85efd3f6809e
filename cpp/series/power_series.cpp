#include "series/power_series.hpp"

#include "kernels/kernels.hpp"
#include "series/fft.hpp"

namespace amoeboid {
namespace {

// The lengths up to which the O(n^2) kernels beat the FFT, as measured with AVX2.
constexpr Index kDirectProduct = 96;
constexpr Index kDirectRecurrence = 320;

void copy_padded(ComplexesIn from, ComplexesOut to) {
  const Index n = std::min(from.size(), to.size());
  std::fill(std::copy_n(from.data(), n, to.data()), to.data() + to.size(), 0.0);
}

auto first(ComplexesIn series, Index n) { return series.head(std::min(n, series.size())); }

}  // namespace

void Hankel::set(ComplexesIn h) {
  n_ = h.size();
  const bool direct = n_ <= kDirectProduct;
  h_.resize(direct ? n_ + kPadding : fft_size(2 * n_ - 1));
  input_.resize(h_.size());
  if (direct) output_.resize(h_.size());
  copy_padded(h, h_);
  if (!direct) prepare_correlation(h_);
}

const Complex* Hankel::product() {
  if (n_ <= kDirectProduct) {
    kernels().hankel(doubles(h_.data()), doubles(input()), doubles(output_.data()), n_);
    if (n_ % 4 == 0) output_[n_] = 0;  // Otherwise the kernel has written that zero.
    return output_.data();
  }
  input_.tail(input_.size() - n_).setZero();
  correlate(input_, h_);
  input_[n_] = 0;
  return input_.data();
}

void Hankel::apply(ComplexesIn u, ComplexesOut y) {
  std::copy_n(u.data(), n_, input());
  std::copy_n(product(), n_, y.data());
}

void PowerSeries::multiply(ComplexesIn a, ComplexesIn b, ComplexesOut out) {
  // Reversing one factor and the result turns the truncated product into a Hankel product.
  const Index n = out.size();
  auto left = scratch(left_, n), right = scratch(right_, n);
  copy_padded(a, left);
  copy_padded(b, right);
  left.reverseInPlace();
  hankel_.set(left);
  hankel_.apply(right, right);
  out = right.reverse();
}

// Newton's iteration doubles the number of right terms: g += g (1 - a g).
void PowerSeries::reciprocal(ComplexesIn a, ComplexesOut out) {
  const Index n = out.size();
  if (n <= kDirectRecurrence) {
    const Complex one = 1;
    return divide(Eigen::Map<const Complexes>(&one, 1), a, out);
  }
  const Index known = (n + 1) / 2, size = fft_size(n);
  reciprocal(a, out.head(known));
  auto g = scratch(left_, size), defect = scratch(right_, size);
  copy_padded(out.head(known), g);
  copy_padded(first(a, n), defect);
  fft(g, -1);
  fft(defect, -1);
  multiply_pointwise(defect, g);
  fft(defect, 1);
  // The product wraps around only onto its first terms, which are known to be 1, 0, 0, ...
  defect.head(known).setZero();
  defect.tail(size - n).setZero();
  fft(defect, -1);
  multiply_pointwise(defect, g);
  fft(defect, 1);
  out.tail(n - known) = defect.segment(known, n - known) * (-1 / (double(size) * double(size)));
}

void PowerSeries::divide(ComplexesIn numerator, ComplexesIn denominator, ComplexesOut out) {
  const Index n = out.size();
  if (n == 0) return;
  if (n > kDirectRecurrence) {
    auto inverse = scratch(inverse_, n);
    reciprocal(denominator, inverse);
    return multiply(numerator, inverse, out);
  }
  auto r = scratch(left_, n + kPadding), d = scratch(right_, n + kPadding);
  const Complex scale = 1.0 / denominator[0];
  copy_padded(first(numerator, n), r);
  copy_padded(first(denominator, n), d);
  d *= -scale;
  d[0] = 0;
  scratch(scales_, n).setOnes();
  kernels().recur(doubles(r.data()), doubles(d.data()), scales_.data(), n);
  out = r.head(n) * scale;
}

void PowerSeries::exponential(ComplexesIn f, ComplexesOut out) {
  const Index n = out.size();
  if (n == 0) return;
  // With e = exp f, x e' = (x f') e.
  if (n <= kDirectRecurrence) {
    auto r = scratch(left_, n + kPadding), d = scratch(right_, n + kPadding);
    auto scales = scratch(scales_, n);
    copy_padded(first(f, n), d);
    r.setZero();
    r[0] = std::exp(d[0]);
    for (Index k = 0; k < n; ++k) {
      d[k] *= double(k);
      scales[k] = 1 / double(std::max<Index>(k, 1));
    }
    kernels().recur(doubles(r.data()), doubles(d.data()), scales.data(), n);
    out = r.head(n);
    return;
  }
  // Newton's iteration: e *= 1 + f - log e.
  const Index known = (n + 1) / 2;
  auto e = scratch(guess_, n), correction = scratch(correction_, n);
  exponential(f, e.head(known));
  e.tail(n - known).setZero();
  for (Index k = 0; k < n; ++k) correction[k] = double(k) * e[k];
  divide(correction, e, correction);
  correction.head(known).setZero();
  for (Index k = known; k < n; ++k) {
    correction[k] = (k < f.size() ? f[k] : 0.0) - correction[k] / double(k);
  }
  multiply(correction, e, correction);
  e.tail(n - known) = correction.tail(n - known);
  out = e;
}

}  // namespace amoeboid
