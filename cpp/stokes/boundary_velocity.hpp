// A velocity on the outline, as a Fourier series, and the flow that it drives.
#pragma once

#include "series/laurent.hpp"

namespace amoeboid {

// V = sum of lambda_n sigma^n. Entry n - 1 of each vector belongs to the index n >= 1.
struct BoundaryVelocity {
  Complex mean;        // lambda_0
  Complexes positive;  // lambda_n
  Complexes negative;  // lambda_-n
  Complexes phi;       // A_n, once GoursatSystem::solve has filled it.

  // From [lambda_1, lambda_0, lambda_-1, ...].
  void set_rate(ComplexesIn rate);
  // i (w - a_0): the shape turning about its conformal centre.
  void set_rotation(ComplexesIn shape);
  // From an FFT's output, times `scale`.
  void set_spectrum(ComplexesIn spectrum, double scale);
  // Adds a multiple of a series that is no longer than this one, and of its phi if both have one.
  void add(double factor, const BoundaryVelocity& other);
  Laurent series() const;
};

// Re of the sum of n conj(u_n) v_n, over the shorter vector.
double weighted_dot(ComplexesIn u, ComplexesIn v);

// The symmetric form whose value at (V, V) is the power over 4 pi mu:
// the sum of n (|lambda_n|^2 + 2 Re(A_n conj lambda_-n) - |lambda_-n|^2).
// By reciprocity, its value at (V, rotation) is the torque of V over -4 pi mu.
double dissipation(const BoundaryVelocity& u, const BoundaryVelocity& v);

}  // namespace amoeboid
