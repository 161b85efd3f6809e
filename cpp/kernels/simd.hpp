// Vectors of doubles in the compiler's own extension, and the elementary functions on them.
// Only kernels.cpp includes this, and everything in it is local to that file.
#pragma once

#include <cstddef>
#include <cstdint>

namespace {

using Size = std::ptrdiff_t;

#ifdef __AVX2__
constexpr Size kWidth = 4;
#else
constexpr Size kWidth = 2;
#endif

using Pair = double __attribute__((vector_size(16)));  // One complex number.
using Wide = double __attribute__((vector_size(8 * kWidth)));
using Bits = std::uint64_t __attribute__((vector_size(8 * kWidth)));

template <class V = Wide>
inline V load(const double* from) {
  V v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}

template <class V>
inline void store(double* to, V v) {
  __builtin_memcpy(to, &v, sizeof v);
}

// {a, b, a, b}
template <class V = Wide>
inline V alternate(decltype(+V{}[0]) a, decltype(+V{}[0]) b) {
  if constexpr (sizeof(V) == 16) {
    return V{a, b};
  } else {
    return V{a, b, a, b};
  }
}

// Lanes First and Second of each complex number.
template <int First, int Second, class V>
inline V pick(V v) {
  if constexpr (sizeof(V) == 16) {
    return V{v[First], v[Second]};
  } else {
    return V{v[First], v[Second], v[2 + First], v[2 + Second]};
  }
}

template <class V>
inline V times_i(V v) {
  return pick<1, 0>(v) * alternate<V>(-1, 1);
}

template <class V>
inline V complex_product(V a, V b) {
  return a * pick<0, 0>(b) + times_i(a) * pick<1, 1>(b);
}

template <class V>
inline Pair complex_sum(V v) {
  if constexpr (sizeof(V) == 16) {
    return v;
  } else {
    return Pair{v[0], v[1]} + Pair{v[2], v[3]};
  }
}

inline double sum(Wide v) {
  const Pair pair = complex_sum(v);
  return pair[0] + pair[1];
}

// Complex number k of a vector.
template <class V>
inline Pair part(V v, Size k) {
  return Pair{v[2 * k], v[2 * k + 1]};
}

inline Wide lesser(Wide a, Wide b) { return a < b ? a : b; }
inline Wide greater(Wide a, Wide b) { return a > b ? a : b; }

// |x| + |y| of each complex number, in both of its lanes.
inline Wide taxicab(Wide v) {
  const Wide size = Wide(Bits(v) & 0x7fffffffffffffff);
  return size + pick<1, 0>(size);
}

// N terms of c[0] + c[1] x + ..., with the even and odd terms as two chains to halve the latency.
template <Size N>
inline Wide polynomial(Wide x, const double* c) {
  static_assert(N % 2 == 0);
  const Wide square = x * x;
  Wide even = alternate(c[N - 2], c[N - 2]), odd = alternate(c[N - 1], c[N - 1]);
  for (Size k = N - 4; k >= 0; k -= 2) {
    even = even * square + c[k];
    odd = odd * square + c[k + 1];
  }
  return even + x * odd;
}

constexpr double kLog2 = 0.693147180559945309417;

// log x and 1 / x for positive normal x, sharing one division. A rough logarithm is good to 3e-8.
template <bool Rough>
inline Wide log_and_reciprocal(Wide x, Wide& reciprocal) {
  constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000, kMantissa = 0x000fffffffffffff;
  // x = 2^e m with m between the square roots of 1/2 and 2; log m = 2 atanh((m - 1) / (m + 1)).
  const Bits shifted = Bits(x) + (kOne - kRootHalf);
  const Wide e = Wide((shifted >> 52) | kTwoTo52) - (0x1p52 + 1023);
  const Wide m = Wide((shifted & kMantissa) + kRootHalf);
  const Wide both = 1 / (x * (m + 1));
  reciprocal = both * (m + 1);
  const Wide s = (m - 1) * x * both;
  constexpr double kAtanh[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                               2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  return e * kLog2 + s * polynomial<Rough ? 4 : 10>(s * s, kAtanh);
}

// exp x, saturating where doubles end.
inline Wide exponential(Wide x) {
  x = greater(lesser(x, alternate(700, 700)), alternate(-700, -700));
  constexpr double kRound = 0x1.8p52;
  const Wide rounded = x * (1 / kLog2) + kRound, e = rounded - kRound;
  const Wide r = (x - e * 0x1.62e42feep-1) - e * 0x1.a39ef35793c76p-33;  // log 2 in two parts
  constexpr double kTaylor[] = {1.0,
                                1.0,
                                1.0 / 2,
                                1.0 / 6,
                                1.0 / 24,
                                1.0 / 120,
                                1.0 / 720,
                                1.0 / 5040,
                                1.0 / 40320,
                                1.0 / 362880,
                                1.0 / 3628800,
                                1.0 / 39916800,
                                1.0 / 479001600,
                                1.0 / 6227020800};
  return polynomial<14>(r, kTaylor) * Wide((Bits(rounded) + 1023) << 52);
}

// sin x and cos x for 0 <= x <= pi, from a quarter of the angle.
inline void sine_and_cosine(Wide x, Wide& sine, Wide& cosine) {
  constexpr double kSine[] = {
      1.0,          -1.0 / 6,        1.0 / 120,        -1.0 / 5040,
      1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000};
  constexpr double kVersine[] = {
      1.0 / 2,       -1.0 / 24,        1.0 / 720,         -1.0 / 40320,
      1.0 / 3628800, -1.0 / 479001600, 1.0 / 87178291200, -1.0 / 20922789888000};
  const Wide quarter = x * 0.25, square = quarter * quarter;
  sine = quarter * polynomial<8>(square, kSine);
  cosine = 1 - square * polynomial<8>(square, kVersine);
  for (int twice = 0; twice < 2; ++twice) {
    const Wide doubled = 2 * sine * cosine;
    cosine = 1 - 2 * sine * sine;
    sine = doubled;
  }
}

}  // namespace
