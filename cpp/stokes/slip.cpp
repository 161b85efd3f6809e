#include "stokes/slip.hpp"

#include "series/fft.hpp"

namespace amoeboid {

Slip::Slip(ComplexesIn harmonics, Complex flow) : harmonics_(harmonics.size()), flow_(flow) {
  if (harmonics.isZero(0)) return;
  Complexes samples = Complexes::Zero(fft_size(32 * harmonics_));
  samples.head(harmonics_) = harmonics;
  fft(samples, 1);
  speeds_ = samples.real();
}

// The barycentric form of the polynomial through the 14 nearest samples.
Complex Slip::at(double share, Complex t) const {
  constexpr Index kDegree = 13;
  const Index n = speeds_.size(), first = Index(std::floor(share * n)) - kDegree / 2;
  double sum = 0, weights = n ? 0 : 1, binomial = 1;
  for (Index j = 0; n && j <= kDegree; ++j) {
    const double weight = binomial / (share * n - double(first + j) + 1e-100);
    sum += weight * speeds_[(first + j) & (n - 1)];
    weights += weight;
    binomial *= double(j - kDegree) / double(j + 1);
  }
  return (sum / weights - dot(flow_, t)) * t;
}

}  // namespace amoeboid
