// Fast Fourier transforms of power-of-two length.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// The least length that fft() takes and that is n or more.
Index fft_size(Index n);

// In place and unscaled: x_k becomes the sum of x_j exp(sign 2 pi i j k / n).
void fft(ComplexesOut x, int sign);

// The frequency of entry k in a transform of length n.
inline Index frequency(Index k, Index n) { return 2 * k < n ? k : k - n; }

// x_k *= y_k.
void multiply_pointwise(ComplexesOut x, ComplexesIn y);

}  // namespace amoeboid
