#include <cstdlib>
#include <cstring>

#include "kernels/kernels.hpp"

namespace amoeboid {

namespace baseline {
extern const Kernels kTable;
}
namespace avx2 {
extern const Kernels kTable;
}

namespace {

const Kernels& choose() {
  const char* wanted = std::getenv("AMOEBOID_SIMD");
  if (wanted && std::strcmp(wanted, "baseline") == 0) return baseline::kTable;
#ifdef AMOEBOID_HAS_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return avx2::kTable;
#endif
  return baseline::kTable;
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = choose();
  return chosen;
}

}  // namespace amoeboid
