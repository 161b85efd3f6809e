// The kernels for outlines and their maps. Only kernels.cpp includes this.
#pragma once

#include "kernels/kernels.hpp"
#include "kernels/simd.hpp"

namespace amoeboid {
namespace {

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
}  // namespace amoeboid
