// Fast Fourier transforms of power-of-two length.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// The least length that fft() takes and that is n or more.
Index fft_size(Index n);

// In place and unscaled: x_k becomes the sum of x_j exp(sign 2 pi i j k / n).
void fft(ComplexesOut x, int sign);

// Replaces samples by their periodic integral over the angle, less its mean.
void integrate_around(ComplexesOut f);

// After prepare_correlation(h), correlate(x, h) makes x_m the sum of h_(m+k) x_k, with indices
// modulo the length.
void prepare_correlation(ComplexesOut h);
void correlate(ComplexesOut x, ComplexesIn prepared);

// The frequency of entry k in a transform of length n.
inline Index frequency(Index k, Index n) { return 2 * k < n ? k : k - n; }

// x_k *= y_k.
void multiply_pointwise(ComplexesOut x, ComplexesIn y);

}  // namespace amoeboid
