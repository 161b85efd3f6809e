// The flows of point singularities, of their images in a wall, and of their waves in a channel.
// Only kernels.cpp includes this.
#pragma once

#include "kernels/kernels.hpp"
#include "kernels/simd.hpp"

namespace amoeboid {
namespace {

// A complex number in each lane.
struct Lanes {
  Wide x, y;
};

inline Lanes operator+(Lanes a, Lanes b) { return {a.x + b.x, a.y + b.y}; }
inline Lanes operator-(Lanes a, Lanes b) { return {a.x - b.x, a.y - b.y}; }
inline Lanes operator*(Lanes a, Wide b) { return {a.x * b, a.y * b}; }
inline Lanes operator*(Lanes a, Lanes b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }
inline Lanes conjugate(Lanes a) { return {a.x, -a.y}; }
inline Lanes quarter_turned(Lanes a) { return {-a.y, a.x}; }

inline Lanes column(const Singularities& sources, Size k, Size j) {
  const double* first = sources.columns + 2 * k * sources.stride + j;
  return {load(first), load(first + sources.stride)};
}

// 1 / r, and with forces log|r|^2.
template <bool Forces>
inline Lanes inverted(Lanes r, Wide& logarithm) {
  const Wide square = r.x * r.x + r.y * r.y;
  Wide inverse;
  if constexpr (Forces) {
    logarithm = log_and_reciprocal<false>(square, inverse);
  } else {
    inverse = 1 / square;
  }
  return conjugate(r) * inverse;
}

inline void add_totals(Lanes velocity, Lanes slope, double* flow) {
  flow[0] += sum(velocity.x), flow[1] += sum(velocity.y);
  flow[2] += sum(slope.x), flow[3] += sum(slope.y);
}

template <bool Forces>
void direct_sums(const Singularities& sources, const double* z, double* flow) {
  Lanes velocity{}, slope{};
  for (Size j = 0; j < sources.count; j += kWidth) {
    const Lanes place = column(sources, 0, j), r{z[0] - place.x, z[1] - place.y};
    Wide logarithm{};
    const Lanes t = inverted<Forces>(r, logarithm), phi = column(sources, 1, j) * t;
    Lanes falling = phi;  // -r phi'
    if constexpr (Forces) {
      falling = phi - column(sources, 3, j);
      velocity = velocity + column(sources, 3, j) * logarithm;
    }
    falling = falling * t;
    velocity = velocity + phi + r * conjugate(falling) - conjugate(column(sources, 2, j) * t);
    slope = slope - falling;
  }
  add_totals(velocity, slope, flow);
}

// With y measured from the wall and W = psi + z phi', the velocity is phi - conj W - 2iy conj phi'.
// Reflection swaps phi and W. At the height h, W = D / r + E / r^2 + c - conj(c) log r, where
// D = B - A + 2ihc and E = -2ihA.
template <bool Forces>
void image_sums(const Singularities& sources, double wall, const double* z, double* flow) {
  Lanes velocity{}, slope{};
  const double y = z[1] - wall;
  Wide next_logarithm{};
  const auto seen = [&](Size j) {
    const Lanes place = column(sources, 0, j);
    return inverted<Forces>({z[0] - place.x, wall - y - place.y}, next_logarithm);
  };
  Lanes next = sources.count ? seen(0) : Lanes{};  // Each division starts a round ahead.
  for (Size j = 0; j < sources.count; j += kWidth) {
    const Lanes t = next, a = column(sources, 1, j), phi = a * t;
    const Wide depth = 2 * (wall - column(sources, 0, j).y), logarithm = next_logarithm;
    next = seen(j + kWidth < sources.count ? j + kWidth : 0);
    const Lanes e = quarter_turned(phi) * depth;
    Lanes d = column(sources, 2, j) - a + e;
    if constexpr (Forces) {
      const Lanes c = column(sources, 3, j);
      d = d - quarter_turned(c) * depth;
      velocity = velocity + conjugate(c) - c * logarithm;
      slope = slope - conjugate(c) * t;
    }
    velocity = velocity + (conjugate(d * t) - phi);
    slope = slope - (d + e) * (t * t);
  }
  add_totals(velocity - quarter_turned(slope) * alternate(2 * y, 2 * y), conjugate(slope), flow);
}

void add_direct(const Singularities& sources, const double* z, double* flow) {
  (sources.forces ? direct_sums<true> : direct_sums<false>)(sources, z, flow);
}

void add_image(const Singularities& sources, double wall, const double* z, double* flow) {
  (sources.forces ? image_sums<true> : image_sums<false>)(sources, wall, z, flow);
}

// Multiplies each entry k, of two complex numbers, by factor^k.
inline void scale_by_powers(const double* factor, double* x, Size n) {
  const Wide step = alternate(factor[0], factor[1]), square = complex_product(step, step);
  Wide powers[2] = {alternate(1, 0), step};
  for (Size k = 0; k < 4 * n; k += 8) {
    for (Size i = 0; i < 8; i += kWidth)
      store(x + k + i, complex_product(load(x + k + i), powers[i / 4]));
    for (Wide& power : powers) power = complex_product(power, square);
  }
}

void translate(const double* matrix, const double* a, const double* b, double* x, double* y,
               Size n) {
  scale_by_powers(a, x, n);
  for (Size l = 0; l < n; l += 4) {
    for (Size i = 0; i < 4; i += kWidth) {
      Wide sums[4][2] = {};
      for (Size k = 0; k < n; k += 2) {
        for (Size r = 0; r < 8; ++r) {
          sums[r / 2][r % 2] +=
              matrix[(l + r / 2) * kMostMultipoles + k + r % 2] * load(x + 4 * (k + r % 2) + i);
        }
      }
      for (Size r = 0; r < 4; ++r) store(y + 4 * (l + r) + i, sums[r][0] + sums[r][1]);
    }
  }
  scale_by_powers(b, y, n);
}

void add_multiple(const double* factor, const double* x, double* y, Size n) {
  const Wide real = alternate(factor[0], factor[0]), imag = alternate(-factor[1], factor[1]);
  for (Size k = 0; k < 2 * n; k += kWidth) {
    const Wide v = load(x + k);
    store(y + k, load(y + k) + real * v + imag * pick<1, 0>(v));
  }
}

void sum_products(const double* x, const double* y, Size n, double* out) {
  Wide straight[4] = {}, crossed[4] = {};
  const auto add = [&](Size i, Size k) {
    const Wide a = load(x + k), b = load(y + k);
    straight[i] += a * b, crossed[i] += a * pick<1, 0>(b);
  };
  Size k = 0;
  for (; k + 4 * kWidth <= 2 * n; k += 4 * kWidth) {
    for (Size i = 0; i < 4; ++i) add(i, k + i * kWidth);
  }
  for (; k < 2 * n; k += kWidth) add(0, k);
  out[0] = sum((straight[0] + straight[1] + straight[2] + straight[3]) * alternate(1, -1));
  out[1] = sum(crossed[0] + crossed[1] + crossed[2] + crossed[3]);
}

}  // namespace
}  // namespace amoeboid
