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
  static std::atomic<const double*> tables[kMostBits + 1];
  const double* known = tables[bits].load(std::memory_order_acquire);
  if (known) return known;
  const Index n = Index(1) << bits;
  auto table = std::make_unique<double[]>(6 * (n / 4));
  for (Index j = 0; j < 3 * (n / 4); ++j) {
    const double angle =
        -2 * kPi * double(frequency(j % (n / 4) * (j / (n / 4) + 1), n)) / double(n);
    table[2 * j] = std::cos(angle);
    table[2 * j + 1] = std::sin(angle);
  }
  return tables[bits].compare_exchange_strong(known, table.get()) ? table.release() : known;
}

}  // namespace

Index fft_size(Index n) {
  require(n <= Index(1) << kMostBits, "The series is too long to transform. Lower the order.");
  Index size = 4;
  while (size < n) size *= 2;
  return size;
}

void fft(ComplexesOut x, int sign) {
  thread_local Complexes work;
  const int bits = __builtin_ctzll(x.size());
  const double* twiddles[kMostBits + 1];
  for (int b = bits; b >= 2; b -= 2) twiddles[b] = twiddle_table(b);
  if (bits > 12) checkpoint();
  kernels().fft(doubles(x.data()), doubles(scratch(work, x.size()).data()), bits, sign, twiddles);
}

void multiply_pointwise(ComplexesOut x, ComplexesIn y) {
  kernels().multiply(doubles(x.data()), doubles(y.data()), x.size());
}

}  // namespace amoeboid
