#include "kernels/kernels.hpp"

#include "kernels/simd.hpp"

namespace amoeboid {
namespace {

// The radix-4 butterfly on x[0], x[part], ..., before its twiddles.
template <int Sign, class V>
inline void butterfly(const double* x, Size part, V (&out)[4]) {
  const V a = load<V>(x), b = load<V>(x + part), c = load<V>(x + 2 * part),
          d = load<V>(x + 3 * part);
  const V turned = pick<1, 0>(b - d) * alternate<V>(-Sign, Sign);
  out[0] = (a + c) + (b + d);
  out[1] = a - c + turned;
  out[2] = (a + c) - (b + d);
  out[3] = a - c - turned;
}

// The first pass of Stockham's FFT, of length 4 * quarter, with vectors along the transform.
template <int Sign, class V>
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
      for (int k = 0; k < 4; ++k) store(y + 4 * p + 8 * j + 2 * k, part(out[k], j));
    }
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

void horner(const double* c, Size n, const double* point, double* out) {
  // Four chains in x^4, which the processor overlaps, and their derivatives by x^4.
  constexpr Size kChains = 8 / kWidth;
  const Pair x = load<Pair>(point), x2 = complex_product(x, x), x4 = complex_product(x2, x2);
  const Wide re = alternate(x4[0], x4[0]), im = alternate(-x4[1], x4[1]);
  Wide values[kChains] = {}, slopes[kChains] = {};
  for (Size k = (n - 1) / 4 * 8; k >= 0; k -= 8) {
    for (Size j = 0; j < kChains; ++j) {
      const Size at = k + j * kWidth;
      Wide terms = {};
      if (at + kWidth <= 2 * n) {
        terms = load(c + at);
      } else if (at < 2 * n) {
        terms = Wide{c[at], c[at + 1]};
      }
      slopes[j] = values[j] + slopes[j] * re + pick<1, 0>(slopes[j]) * im;
      values[j] = terms + values[j] * re + pick<1, 0>(values[j]) * im;
    }
  }
  Pair v[4], s[4];
  for (Size j = 0; j < 4; ++j) {
    v[j] = part(values[2 * j / kWidth], j % (kWidth / 2));
    s[j] = part(slopes[2 * j / kWidth], j % (kWidth / 2));
  }
  const auto join = [&](Pair a, Pair b, Pair c, Pair d) {
    return a + complex_product(b, x) + complex_product(c + complex_product(d, x), x2);
  };
  store(out, join(v[0], v[1], v[2], v[3]));
  store(out + 2, join(v[1], 2 * v[2], 3 * v[3], 4 * join(s[0], s[1], s[2], s[3])));
}

double conjugate_gradient_step(const ConjugateGradients& vectors, double square) {
  const ConjugateGradients cg = vectors;  // A copy, which no store can alias.
  // The weights' signs conjugate; the inner product needs their sizes.
  const Wide unconjugate = alternate(1, -1);
  const Size n = 2 * cg.size;
  Wide curvature = {}, left = {};
  for (Size k = 0; k < n; k += kWidth) {
    const Wide p = load(cg.direction + k);
    curvature += load(cg.weights + k) * p * (p + load(cg.product + k));
  }
  const double length = square / sum(curvature * unconjugate);
  if (!(length > 0)) return -1;
  for (Size k = 0; k < n; k += kWidth) {
    const Wide p = load(cg.direction + k);
    const Wide r = load(cg.residual + k) - length * (p + load(cg.product + k));
    store(cg.solution + k, load(cg.solution + k) + length * p);
    store(cg.residual + k, r);
    left += load(cg.weights + k) * r * r;
  }
  const double next = sum(left * unconjugate), keep = next / square;
  for (Size k = 0; k < n; k += kWidth) {
    const Wide p = load(cg.residual + k) + keep * load(cg.direction + k);
    store(cg.direction + k, p);
    store(cg.product + k, load(cg.weights + k) * p);
  }
  return next;
}

void bound_arcs(const double* points, const double* tangents, Size n, double width, double rounding,
                double* slacks, double* boxes, unsigned char* headings) {
  // The bits for +x and +y. Those for the diagonals are one higher.
  const Bits forward = alternate<Bits>(1, 4), backward = forward << 4;
  for (Size k = 0; k < 2 * n; k += kWidth) {
    Wide t[6], bend = {};
    for (Size j = 0; j < 6; ++j) t[j] = load(tangents + k + 2 * j - 4);
    for (Size j = 1; j < 5; ++j) bend = greater(bend, taxicab(t[j - 1] + t[j + 1] - 2 * t[j]));
    const Wide slack = 0.25 * bend + rounding;
    const Wide sag = width * (0.125 * taxicab(t[3] - t[2]) + 0.5 * slack);
    const Wide start = load(points + k), end = load(points + k + 2);
    const Wide low = lesser(start, end) - sag, high = greater(start, end) + sag;
    const auto advances = [&](Wide a, Wide b) {
      return (Bits(lesser(a, b) > slack) & forward) | (Bits(greater(a, b) < -slack) & backward);
    };
    const Bits bits = advances(t[2], t[3]) | advances(t[2] - times_i(t[2]), t[3] - times_i(t[3]))
                                                 << 1;
    for (Size j = 0; j < kWidth / 2; ++j) {
      slacks[k / 2 + j] = slack[2 * j];
      store(boxes + 2 * k + 4 * j, part(low, j));
      store(boxes + 2 * k + 4 * j + 2, part(high, j));
      headings[k / 2 + j] = bits[2 * j] | bits[2 * j + 1];
    }
  }
}

template <bool Rough>
double integrate_side(const Side side, double* slopes, double* work) {
  const Size n = side.vertices;
  double *cotangents = work, *totals = work + n * kWidth;
  Wide integral = {}, grown = {};
  for (Size q = 0; q < side.nodes; q += kWidth) {
    Wide logs = {}, growth = {};
    for (int ahead = 0; ahead < 2; ++ahead) {
      const Wide offset = 0.5 * load((ahead ? side.from_end : side.from_start) + q);
      Wide sine, cosine, pull = {};
      sine_and_cosine(offset, sine, cosine);
      sine *= 2;
      cosine *= 2;
      for (Size k = ahead ? side.behind : 0, last = ahead ? n : side.behind; k < last; ++k) {
        // Both terms of the chord are positive, so it keeps its digits however crowded.
        const double s = side.sines[k], c = side.cosines[k], beta = side.betas[k];
        Wide reciprocal;
        logs += beta * log_and_reciprocal<Rough>(s * cosine + c * sine, reciprocal);
        const Wide cotangent = beta * (c * cosine - s * sine) * reciprocal;
        store(cotangents + k * kWidth, cotangent);
        pull += cotangent;
      }
      growth += offset * pull;
    }
    const Wide value = load(side.weights + q) * exponential(logs);
    integral += value;
    grown += value * growth;
    for (Size k = 0; k < n * kWidth; k += kWidth) {
      store(totals + k, (q ? load(totals + k) : Wide{}) + value * load(cotangents + k));
    }
  }
  for (Size k = 0; k < n; ++k) slopes[k] = 0.5 * sum(load(totals + k * kWidth));
  slopes[n] = sum(grown);
  return sum(integral);
}

double side_integral(const Side& side, bool rough, double* slopes, double* work) {
  return (rough ? integrate_side<true> : integrate_side<false>)(side, slopes, work);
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
                        horner,
                        conjugate_gradient_step,
                        bound_arcs,
                        side_integral,
                        matrix_product,
                        neumann_row,
                        neumann_row_rate};
}  // namespace AMOEBOID_VARIANT

}  // namespace amoeboid
