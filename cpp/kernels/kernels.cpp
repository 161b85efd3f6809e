#include "kernels/kernels.hpp"

#include "kernels/simd.hpp"

namespace amoeboid {
namespace {

// One radix-4 pass of Stockham's FFT: `stride` interleaved transforms of length 4 * quarter.
template <class V, int Sign>
void radix4(const double* x, double* y, Size quarter, Size stride, const double* twiddles) {
  const Size row = 2 * stride, part = row * quarter;
  for (Size p = 0; p < quarter; ++p, x += row, y += 4 * row, twiddles += 6) {
    V re[3], im[3];
    for (int k = 0; k < 3; ++k) {
      re[k] = alternate<V>(twiddles[2 * k], twiddles[2 * k]);
      im[k] = alternate<V>(twiddles[2 * k + 1], twiddles[2 * k + 1]) * alternate<V>(Sign, -Sign);
    }
    for (Size q = 0; q < row; q += sizeof(V) / 8) {
      const V a = load<V>(x + q), b = load<V>(x + q + part);
      const V c = load<V>(x + q + 2 * part), d = load<V>(x + q + 3 * part);
      const V turned = pick<1, 0>(b - d) * alternate<V>(-Sign, Sign);
      const V out[] = {a - c + turned, (a + c) - (b + d), a - c - turned};
      store(y + q, (a + c) + (b + d));
      for (int k = 0; k < 3; ++k) {
        store(y + q + (k + 1) * row, out[k] * re[k] + pick<1, 0>(out[k]) * im[k]);
      }
    }
  }
}

template <int Sign>
void stockham(double* data, double* work, int bits, const double* const* twiddles) {
  const Size n = Size(1) << bits;
  double *x = data, *other = work;
  Size stride = 1;
  for (; bits >= 2; bits -= 2, stride *= 4) {
    double* y = bits == 2 ? data : other;  // The last pass may work in place.
    const auto pass = stride == 1 ? radix4<Pair, Sign> : radix4<Wide, Sign>;
    pass(x, y, n / stride / 4, stride, twiddles[bits]);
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

void hankel(const double* h, const double* u, double* y, Size n) {
  for (Size m = 0; m < 2 * n; m += 4 * kWidth) {
    Wide by_real[4] = {}, by_imag[4] = {};
    for (Size k = 0; k < 2 * n - m; k += 2) {
      for (Size j = 0; j < 4; ++j) {
        const Wide entries = load(h + m + k + j * kWidth);
        by_real[j] += entries * u[k];
        by_imag[j] += entries * u[k + 1];
      }
    }
    for (Size j = 0; j < 4; ++j) store(y + m + j * kWidth, by_real[j] + times_i(by_imag[j]));
  }
}

void recur(double* r, const double* d, const double* scale, Size n) {
  for (Size k = 0; k < n; ++k) {
    const Pair c = load<Pair>(r + 2 * k) * scale[k];
    const Wide re = alternate(c[0], c[0]), im = alternate(-c[1], c[1]);
    // Whole vectors at fixed places in r, so that each load finds the store before it.
    for (Size j = 2 * (k + 1) / kWidth * kWidth; j < 2 * n; j += kWidth) {
      const Wide entries = load(d + j - 2 * k);
      store(r + j, load(r + j) + entries * re + pick<1, 0>(entries) * im);
    }
    store(r + 2 * k, c);
  }
}

void power_sums(double* terms, const double* z, Size n, double* sums, Size count) {
  for (Size m = 0; m < count; ++m) {
    Wide total = {};
    for (Size k = 0; k < 2 * n; k += kWidth) {
      const Wide term = load(terms + k);
      total += term;
      store(terms + k, complex_product(term, load(z + k)));
    }
    store(sums + 2 * m, complex_sum(total));
  }
}

double side_integral(const Side& side, double* slopes, double* work) {
  const Size n = side.nodes;
  double *sines = work, *cosines = work + n, *logs = work + 2 * n, *growth = work + 3 * n;
  double *pull = work + 4 * n, *cotangents = work + 8 * n;
  for (Size q = 0; q < n; ++q) logs[q] = growth[q] = 0;
  for (int ahead = 0; ahead < 2; ++ahead) {
    const double* offsets = ahead ? side.from_end : side.from_start;
    for (Size q = 0; q < n; q += kWidth) {
      Wide sine, cosine;
      sine_and_cosine(load(offsets + q) * 0.5, sine, cosine);
      store(sines + q, 2 * sine);
      store(cosines + q, 2 * cosine);
      store(pull + q, Wide{});
    }
    for (Size k = ahead ? side.behind : 0; k < (ahead ? side.vertices : side.behind); ++k) {
      const double s = side.sines[k], c = side.cosines[k], beta = side.betas[k];
      for (Size q = 0; q < n; q += kWidth) {
        // Both terms of the chord are positive, so it keeps its digits however crowded.
        const Wide sine = load(sines + q), cosine = load(cosines + q);
        Wide reciprocal;
        const Wide log_chord = log_and_reciprocal(s * cosine + c * sine, reciprocal);
        const Wide cotangent = (c * cosine - s * sine) * reciprocal;
        store(cotangents + k * n + q, cotangent);
        store(logs + q, load(logs + q) + beta * log_chord);
        store(pull + q, load(pull + q) + beta * cotangent);
      }
    }
    for (Size q = 0; q < n; q += kWidth) {
      store(growth + q, load(growth + q) + 0.5 * load(offsets + q) * load(pull + q));
    }
  }
  Wide integral = {}, grown = {};
  for (Size q = 0; q < n; q += kWidth) {
    const Wide value = load(side.weights + q) * exponential(load(logs + q));
    store(logs + q, value);
    integral += value;
    grown += value * load(growth + q);
  }
  for (Size k = 0; k < side.vertices; ++k) {
    Wide total = {};
    for (Size q = 0; q < n; q += kWidth) total += load(logs + q) * load(cotangents + k * n + q);
    slopes[k] = 0.5 * side.betas[k] * sum(total);
  }
  slopes[side.vertices] = sum(grown);
  return sum(integral);
}

void matrix_product(const double* a, const double* x, double* y, Size n) {
  for (Size i = 0; i < n; ++i, a += n) {
    Wide totals[4] = {};
    Size k = 0;
    for (; k + 4 * kWidth <= n; k += 4 * kWidth) {
      for (Size j = 0; j < 4; ++j) totals[j] += load(a + k + j * kWidth) * load(x + k + j * kWidth);
    }
    double total = sum((totals[0] + totals[1]) + (totals[2] + totals[3]));
    for (; k < n; ++k) total += a[k] * x[k];
    y[i] = total;
  }
}

void neumann_row(const CurveSamples& z, Size u, double* row, Size n) {
  const double x0 = z.x[u], y0 = z.y[u], dx = z.dx[u], dy = z.dy[u];
  for (Size v = 0; v < n; v += kWidth) {
    const Wide x = x0 - load(z.x + v), y = y0 - load(z.y + v);
    store(row + v, (x * dy - y * dx) / (x * x + y * y));
  }
  row[u] = 0;
}

void neumann_row_rate(const CurveSamples& z, const CurveSamples& rate, Size u, double* row,
                      Size n) {
  const double x0 = z.x[u], y0 = z.y[u], dx = z.dx[u], dy = z.dy[u];
  const double p0 = rate.x[u], q0 = rate.y[u], dp = rate.dx[u], dq = rate.dy[u];
  for (Size v = 0; v < n; v += kWidth) {
    const Wide x = x0 - load(z.x + v), y = y0 - load(z.y + v);
    const Wide p = p0 - load(rate.x + v), q = q0 - load(rate.y + v);
    const Wide inverse = 1 / (x * x + y * y), entry = (x * dy - y * dx) * inverse;
    store(row + v, (p * dy - q * dx + x * dq - y * dp - 2 * entry * (x * p + y * q)) * inverse);
  }
  row[u] = 0;
}

}  // namespace

#define AMOEBOID_QUOTE(name) #name
#define AMOEBOID_NAME(name) AMOEBOID_QUOTE(name)

namespace AMOEBOID_VARIANT {
extern const Kernels kTable;
const Kernels kTable = {AMOEBOID_NAME(AMOEBOID_VARIANT),
                        fft,
                        multiply,
                        hankel,
                        recur,
                        power_sums,
                        side_integral,
                        matrix_product,
                        neumann_row,
                        neumann_row_rate};
}  // namespace AMOEBOID_VARIANT

}  // namespace amoeboid
