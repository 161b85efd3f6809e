#include "series/fft.hpp"

#include <atomic>
#include <memory>

#include "kernels/kernels.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr int kMostBits = 30;

// Made on first use and kept for the life of the process. No lock, so a fork cannot inherit one.
const double* twiddle_table(int bits) {
  static std::atomic<const Reals*> tables[kMostBits + 1];
  const Reals* known = tables[bits].load(std::memory_order_acquire);
  if (known) return known->data();
  const Index n = Index(1) << bits;
  auto table = std::make_unique<Reals>(6 * (n / 4));
  for (Index j = 0; j < 3 * (n / 4); ++j) {
    const double angle =
        -2 * kPi * double(frequency(j % (n / 4) * (j / (n / 4) + 1), n)) / double(n);
    (*table)[2 * j] = std::cos(angle);
    (*table)[2 * j + 1] = std::sin(angle);
  }
  return (tables[bits].compare_exchange_strong(known, table.get()) ? table.release() : known)
      ->data();
}

struct Plan {
  int bits;
  double* work;
  const double* twiddles[kMostBits + 1];

  explicit Plan(Index n) : bits(__builtin_ctzll(n)) {
    thread_local Complexes storage;
    work = doubles(scratch(storage, n).data());
    for (int b = bits; b >= 2; b -= 2) twiddles[b] = twiddle_table(b);
    if (bits > 12) checkpoint();
  }
};

}  // namespace

Index fft_size(Index n) {
  require(n <= Index(1) << kMostBits, "The series is too long to transform. Lower the order.");
  Index size = 4;
  while (size < n) size *= 2;
  return size;
}

void fft(ComplexesOut x, int sign) {
  const Plan plan(x.size());
  kernels().fft(doubles(x.data()), plan.work, plan.bits, sign, plan.twiddles);
}

void integrate_around(ComplexesOut f) {
  const Index points = f.size();
  fft(f, -1);
  f[0] = f[points / 2] = 0;
  for (Index k = 1; k < points / 2; ++k) {
    const double scale = 1 / double(k * points);
    f[k] = scale * Complex(f[k].imag(), -f[k].real());
    f[points - k] = scale * Complex(-f[points - k].imag(), f[points - k].real());
  }
  fft(f, 1);
}

void prepare_correlation(ComplexesOut h) {
  const Plan plan(h.size());
  h *= 1 / double(h.size());
  kernels().prepare_spectrum(doubles(h.data()), plan.work, plan.bits, plan.twiddles);
}

void correlate(ComplexesOut x, ComplexesIn prepared) {
  const Plan plan(x.size());
  kernels().convolve(doubles(x.data()), doubles(prepared.data()), plan.work, plan.bits,
                     plan.twiddles);
}

void multiply_pointwise(ComplexesOut x, ComplexesIn y) {
  kernels().multiply(doubles(x.data()), doubles(y.data()), x.size());
}

}  // namespace amoeboid
