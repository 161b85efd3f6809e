// The number, array and error types that all of the core shares.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <complex>
#include <sstream>
#include <stdexcept>
#include <string>

namespace amoeboid {

using Complex = std::complex<double>;
using Index = Eigen::Index;
using Reals = Eigen::VectorXd;
using Complexes = Eigen::VectorXcd;
using RealsIn = const Eigen::Ref<const Reals>&;
using ComplexesIn = const Eigen::Ref<const Complexes>&;
using ComplexesOut = Eigen::Ref<Complexes>;
using RealRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using ComplexRows = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kEpsilon = 2.220446049250313e-16;
inline constexpr Complex kI{0, 1};

inline double dot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Complex a, Complex b) { return a.real() * b.imag() - a.imag() * b.real(); }

// |z| without std::abs's slow guard against overflow.
inline double modulus(Complex z) { return std::sqrt(dot(z, z)); }

// The kernels take complex arrays as interleaved doubles.
inline double* doubles(Complex* z) { return reinterpret_cast<double*>(z); }
inline const double* doubles(const Complex* z) { return reinterpret_cast<const double*>(z); }

// The first n entries of a scratch vector. It only ever grows, and growing loses its content.
template <class Vector>
auto scratch(Vector& storage, Index n) {
  if (storage.size() < n) storage.resize(n);
  return storage.head(n);
}

// The k with edges[k] <= x < edges[k + 1], or the first or last interval.
inline Index interval_of(double x, RealsIn edges) {
  const double* inner = edges.data() + 1;
  return std::upper_bound(inner, inner + edges.size() - 2, x) - inner;
}

// Each kind becomes its own Python exception.
enum class Fault { kInput, kInvalidShape, kConvergence, kCrowding };

struct Error : std::runtime_error {
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault(fault) {}
  Fault fault;
  Index row = -1;  // In a batch, the first item that failed.
};

template <class... Parts>
[[noreturn]] void fail(Fault fault, const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  (message << ... << parts);
  throw Error(fault, message.str());
}

inline void require(bool condition, const char* message) {
  if (!condition) fail(Fault::kInput, message);
}

}  // namespace amoeboid
