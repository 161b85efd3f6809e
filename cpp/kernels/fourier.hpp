// The kernels of the fast Fourier transform. Only kernels.cpp includes this.
#pragma once

#include "kernels/kernels.hpp"
#include "kernels/simd.hpp"

namespace amoeboid {
namespace {

// Longer transforms do not fit a core's own cache.
constexpr int kCacheBits = 14;

// The radix-4 butterfly, without its twiddles.
template <int Sign, class V>
inline void butterfly(V a, V b, V c, V d, V (&out)[4]) {
  const V turned = pick<1, 0>(b - d) * alternate<V>(-Sign, Sign);
  out[0] = (a + c) + (b + d);
  out[1] = a - c + turned;
  out[2] = (a + c) - (b + d);
  out[3] = a - c - turned;
}

template <int Sign, class V>
inline void butterfly(const double* x, Size apart, V (&out)[4]) {
  butterfly<Sign>(load<V>(x), load<V>(x + apart), load<V>(x + 2 * apart), load<V>(x + 3 * apart),
                  out);
}

// v w for the sign -1, and v conj w for +1.
template <int Sign, class V>
inline V twiddled(V v, V w) {
  return v * pick<0, 0>(w) + pick<1, 0>(v) * (pick<1, 1>(w) * alternate<V>(Sign, -Sign));
}

// The first pass of Stockham's FFT, of length 4 * quarter, with vectors along the transform.
// It leaves four shorter transforms to do, interleaved or else one after the other.
template <int Sign, class V, bool Interleave = true>
void first_pass(const double* x, double* y, Size quarter, const double* twiddles) {
  constexpr Size kLanes = sizeof(V) / 8;
  for (Size p = 0; p < 2 * quarter; p += kLanes) {
    V out[4];
    butterfly<Sign>(x + p, 2 * quarter, out);
    for (int k = 1; k < 4; ++k) {
      const V w = load<V>(twiddles + (k - 1) * 2 * quarter + p);
      out[k] =
          out[k] * pick<0, 0>(w) + pick<1, 0>(out[k]) * (pick<1, 1>(w) * alternate<V>(Sign, -Sign));
    }
    for (Size j = 0; j < kLanes / 2; ++j) {
      for (int k = 0; Interleave && k < 4; ++k) store(y + 4 * p + 8 * j + 2 * k, part(out[k], j));
    }
    for (int k = 0; !Interleave && k < 4; ++k) store(y + 2 * quarter * k + p, out[k]);
  }
}

// A later pass, on `stride` interleaved transforms, with vectors across them.
template <int Sign>
void later_pass(const double* x, double* y, Size quarter, Size stride, const double* twiddles) {
  const Size row = 2 * stride;
  for (Size p = 0; p < quarter; ++p, x += row, y += 4 * row) {
    Wide re[4], im[4];
    for (int k = 1; k < 4; ++k) {
      const double* w = twiddles + 2 * ((k - 1) * quarter + p);
      re[k] = alternate(w[0], w[0]);
      im[k] = alternate(w[1], w[1]) * alternate(Sign, -Sign);
    }
    for (Size q = 0; q < row; q += kWidth) {
      Wide out[4];
      butterfly<Sign>(x + q, row * quarter, out);
      store(y + q, out[0]);
      for (int k = 1; k < 4; ++k)
        store(y + q + k * row, out[k] * re[k] + pick<1, 0>(out[k]) * im[k]);
    }
  }
}

template <int Sign>
void stockham(double* data, double* work, int bits, const double* const* twiddles) {
  if (bits == 2) return first_pass<Sign, Pair>(data, data, 1, twiddles[2]);
  const Size n = Size(1) << bits;
  if (bits > kCacheBits) {  // Finish each quarter before starting the next.
    const Size quarter = n / 4;
    first_pass<Sign, Wide, false>(data, work, quarter, twiddles[bits]);
    for (Size k = 0; k < 4; ++k) stockham<Sign>(work + 2 * quarter * k, data, bits - 2, twiddles);
    for (Size p = 0; p < quarter; ++p) {
      for (Size k = 0; k < 4; ++k)
        store(data + 8 * p + 2 * k, load<Pair>(work + 2 * (quarter * k + p)));
    }
    return;
  }
  first_pass<Sign, Wide>(data, work, n / 4, twiddles[bits]);
  double *x = work, *other = data;
  for (Size stride = 4; (bits -= 2) >= 2; stride *= 4) {
    double* y = bits == 2 ? data : other;  // The last pass may work in place.
    later_pass<Sign>(x, y, n / stride / 4, stride, twiddles[bits]);
    other = x;
    x = y;
  }
  for (Size q = 0; bits == 1 && q < n; q += kWidth) {
    const Wide a = load(x + q), b = load(x + q + n);
    store(data + q, a + b);
    store(data + q + n, a - b);
  }
}

void fft(double* x, double* work, int bits, int sign, const double* const* twiddles) {
  (sign < 0 ? stockham<-1> : stockham<1>)(x, work, bits, twiddles);
}

void multiply(double* x, const double* y, Size n) {
  Size k = 0;
  for (; k + kWidth <= 2 * n; k += kWidth) store(x + k, complex_product(load(x + k), load(y + k)));
  if (k < 2 * n) store(x + k, complex_product(load<Pair>(x + k), load<Pair>(y + k)));
}

void prepare_spectrum(double* h, double* work, int bits, const double* const* twiddles) {
  if (bits <= kCacheBits) return stockham<-1>(h, work, bits, twiddles);
  const Size quarter = Size(1) << (bits - 2);
  first_pass<-1, Wide, false>(h, h, quarter, twiddles[bits]);
  for (Size k = 0; k < 4; ++k) prepare_spectrum(h + 2 * quarter * k, work, bits - 2, twiddles);
}

// A product of spectra needs no particular order of the frequencies, so each quarter of a long one
// goes there and back while it is in the cache.
void convolve(double* x, const double* spectrum, double* work, int bits,
              const double* const* twiddles) {
  const Size quarter = Size(1) << (bits - 2), apart = 2 * quarter;
  if (bits <= kCacheBits) {
    stockham<1>(x, work, bits, twiddles);
    multiply(x, spectrum, 4 * quarter);
    return stockham<1>(x, work, bits, twiddles);
  }
  const double* w = twiddles[bits];
  first_pass<1, Wide, false>(x, x, quarter, w);
  for (Size k = 0; k < 4; ++k)
    convolve(x + k * apart, spectrum + k * apart, work, bits - 2, twiddles);
  for (Size p = 0; p < apart; p += kWidth) {
    const auto in = [&](Size k) {
      return twiddled<1>(load(x + k * apart + p), load(w + (k - 1) * apart + p));
    };
    Wide out[4];
    butterfly<1>(load(x + p), in(1), in(2), in(3), out);
    for (Size k = 0; k < 4; ++k) store(x + k * apart + p, out[k]);
  }
}

}  // namespace
}  // namespace amoeboid
