// The flow that leaves an outline, as point singularities on it.
#pragma once

#include "kernels/kernels.hpp"
#include "support/types.hpp"

namespace amoeboid {

// The flow at a point. The pressure plus i times the vorticity is -4 conj(slope).
struct Stream {
  Complex velocity, slope;

  void add(double factor, const Stream& other) {
    velocity += factor * other.velocity;
    slope += factor * other.slope;
  }
};

// See Singularities. Places are measured from the body's centre, along the lab's axes.
class Sources {
 public:
  enum Column { kPlace, kA, kB, kC };

  void resize(Index count, bool forces) { columns_.resize(count, 8), forces_ = forces; }
  Index size() const { return columns_.rows(); }

  // The step dz of a counter-clockwise outline that moves with p - q, and pushes the fluid with
  // force + 2i d(p + q).
  void set(Index j, Complex z, Complex dz, Complex force, Complex p, Complex q) {
    constexpr Complex kCauchy{0, -1 / (2 * kPi)};
    put(j, kPlace, z);
    put(j, kA, kCauchy * p * dz);
    put(j, kB, kCauchy * (std::conj(q) * dz + p * std::conj(dz)));
    put(j, kC, force * (-1 / (8 * kPi)));
  }
  Complex operator()(Index j, Column k) const {
    return {columns_(j, 2 * k), columns_(j, 2 * k + 1)};
  }
  Complexes places() const { return columns_.col(0) + kI * columns_.col(1); }
  Sources segment(Index first, Index count) const {
    Sources out;
    out.columns_ = columns_.middleRows(first, count), out.forces_ = forces_;
    return out;
  }

  // Adds their flow at z; or with a `wall`, that of their image in the line y = *wall.
  void add(Complex z, const double* wall, Stream& out) const { add(0, size(), z, wall, out); }
  void add(Index first, Index count, Complex z, const double* wall, Stream& out) const {
    const Singularities some{columns_.data() + first, size(), count, forces_};
    double flow[4] = {};
    wall ? kernels().add_image(some, *wall, doubles(&z), flow)
         : kernels().add_direct(some, doubles(&z), flow);
    out.add(1, {{flow[0], flow[1]}, {flow[2], flow[3]}});
  }

 private:
  void put(Index j, Column k, Complex value) {
    columns_(j, 2 * k) = value.real(), columns_(j, 2 * k + 1) = value.imag();
  }

  Eigen::MatrixXd columns_;
  bool forces_ = false;
};

inline Complex mirrored(Complex z, double wall) { return {z.real(), 2 * wall - z.imag()}; }

}  // namespace amoeboid
