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
  for (Size j = 0; j < sources.count; j += kWidth) {
    const Lanes place = column(sources, 0, j), a = column(sources, 1, j);
    const Wide h = place.y - wall;
    Wide logarithm{};
    const Lanes t = inverted<Forces>({z[0] - place.x, -y - h}, logarithm), phi = a * t;
    const Lanes e = quarter_turned(phi) * (-2 * h);
    Lanes d = column(sources, 2, j) - a + e, c{};
    if constexpr (Forces) {
      c = column(sources, 3, j);
      d = d + quarter_turned(c) * (2 * h);
      velocity = velocity + conjugate(c) - c * logarithm;
    }
    const Lanes w = d * t;
    velocity = velocity + conjugate(w) - phi;
    slope = slope - (w + e * t + conjugate(c)) * t;
  }
  add_totals(velocity - quarter_turned(slope) * alternate(2 * y, 2 * y), conjugate(slope), flow);
}

void add_direct(const Singularities& sources, const double* z, double* flow) {
  (sources.forces ? direct_sums<true> : direct_sums<false>)(sources, z, flow);
}

void add_image(const Singularities& sources, double wall, const double* z, double* flow) {
  (sources.forces ? image_sums<true> : image_sums<false>)(sources, wall, z, flow);
}

void add_multiple(const double* factor, const double* x, double* y, Size n) {
  const Wide real = alternate(factor[0], factor[0]), imag = alternate(-factor[1], factor[1]);
  for (Size k = 0; k < 2 * n; k += kWidth) {
    const Wide v = load(x + k);
    store(y + k, load(y + k) + real * v + imag * pick<1, 0>(v));
  }
}

void sum_products(const double* x, const double* y, Size n, double* out) {
  Wide straight{}, crossed{};
  for (Size k = 0; k < 2 * n; k += kWidth) {
    const Wide a = load(x + k), b = load(y + k);
    straight += a * b;
    crossed += a * pick<1, 0>(b);
  }
  out[0] = sum(straight * alternate(1, -1));
  out[1] = sum(crossed);
}

}  // namespace
}  // namespace amoeboid
