// The innermost loops, compiled once per instruction set and chosen at run time.
//
// They take plain doubles (complex numbers interleaved) and use neither Eigen nor the standard
// library: an inline function compiled for AVX2 could be the copy that the linker keeps for all.
#pragma once

#include <cstddef>

namespace amoeboid {

// Where a kernel says "padded", it may read or write this many entries past the end.
inline constexpr std::ptrdiff_t kPadding = 8;

// The nodes on one side of a polygon and the prevertices around it; see Kernels::side_integral.
struct Side {
  std::ptrdiff_t nodes;  // A multiple of 4.
  const double* from_start;
  const double* from_end;
  const double* weights;
  std::ptrdiff_t vertices;
  std::ptrdiff_t behind;  // The first so many are measured from the start, the rest from the end.
  const double* sines;    // Of half the angle from that end of the side to the prevertex.
  const double* cosines;
  const double* betas;
};

// A closed curve at n evenly spaced parameters, n a multiple of 4, and its tangent there.
struct CurveSamples {
  const double* x;
  const double* y;
  const double* dx;
  const double* dy;
};

// The vectors of conjugate gradients for x + H (weights x) = b, where weighting takes x_n to n conj
// x_n. `size` is even.
struct ConjugateGradients {
  std::ptrdiff_t size;
  double* solution;
  double* residual;
  double* direction;
  double* weighted;       // Receives weights times the next direction.
  const double* product;  // H (weights direction). It may be `weighted`.
};

inline constexpr std::ptrdiff_t kMostNodes = 24, kMostTerms = 16, kMostFields = 3;
inline constexpr std::ptrdiff_t kStrip = 12, kCauchyColumns = 5, kMostMultipoles = 60;

// Complex Legendre series of `count` terms, at most 20, in a panel's parameter t: the position, its
// derivative, and then each velocity field. The force on the panel has `terms` terms.
struct PanelSeries {
  std::ptrdiff_t count, terms, fields;
  const double* series[2 + kMostFields];
};

// The same at the nodes of a rule. The derivative and the basis P_k are multiplied by its weights.
struct PanelNodes {
  std::ptrdiff_t count, terms, fields;
  double x[2 + kMostFields][kMostNodes], y[2 + kMostFields][kMostNodes];
  double basis[kMostNodes][kMostTerms];
};

// Integrals over a point x of panel a and a point y of panel b, with e the unit vector between
// them.
struct PanelBlock {
  // P_k(x) P_l(y) times the xx, xy and yy parts of the Stokeslet, -log|y - x| + e e.
  double single[kMostTerms][3][kMostTerms];
  // P_k(x) times both parts of e (e . (V(y) - V(x))) d arg(y - x), for each field; and the reverse.
  double on_a[2 * kMostFields][kMostTerms], on_b[2 * kMostFields][kMostTerms];
};

// An even number of points on a closed curve, as complex columns: the position, its derivative
// times the step between points, and then each velocity field.
struct Ring {
  const double* columns;
  std::ptrdiff_t count, fields;
};

// Point singularities of Stokes flow, as the columns x, y, A, B and c; a complex one takes two.
// With r = z - (x + iy), each has the velocity
//   A / r + r conj(A / r^2) - conj(B / r) + c log|r|^2 - r conj(c / r).
struct Singularities {
  const double* columns;
  std::ptrdiff_t stride, count;  // The count is a multiple of 4.
  bool forces;                   // Without, c is not read.
};

struct Kernels {
  using Size = std::ptrdiff_t;
  const char* name;

  // y_k = sum of x_j exp(sign 2 pi i j k / n), in place, for n = 2^bits. twiddles[b] lists all w^p,
  // then all w^2p and w^3p, for w = exp(-2 pi i / 2^b) and p < 2^b / 4. `work` holds n numbers.
  void (*fft)(double* x, double* work, int bits, int sign, const double* const* twiddles);

  // Transforms h with the sign -1, in place, leaving the frequencies in the order `convolve` wants.
  void (*prepare_spectrum)(double* h, double* work, int bits, const double* const* twiddles);

  // x_m becomes n times the sum of h_(m+k) x_k, with indices modulo n.
  void (*convolve)(double* x, const double* spectrum, double* work, int bits,
                   const double* const* twiddles);

  // x_k *= y_k.
  void (*multiply)(double* x, const double* y, Size n);

  // y_m = sum over k < n - m of h_(m+k) u_k. h is padded with zeros; y is padded.
  void (*hankel)(const double* h, const double* u, double* y, Size n);

  // For k = 0, 1, ...: c_k = scale_k r_k, then r_(k+j) += c_k d_j for j >= 1. r becomes c.
  // scale is real. r and d are padded, and d_0 = 0.
  void (*recur)(double* r, const double* d, const double* scale, Size n);

  // sums_m = sum over k of terms_k z_k^m for m < count. Destroys `terms`; n is even.
  void (*power_sums)(double* terms, const double* z, Size n, double* sums, Size count);

  // out receives the value and the derivative of c_0 + c_1 x + ..., n terms.
  void (*horner)(const double* c, Size n, const double* x, double* out);

  // Takes the residual's weighted square and returns the next one, or -1 if the step fails.
  double (*conjugate_gradient_step)(const ConjugateGradients& vectors, double square);

  // The slack, box and headings of n arcs; see Arc. The arrays wrap around: `points` by one entry
  // at its end, `tangents` by two before its start and three at its end.
  void (*bound_arcs)(const double* points, const double* tangents, Size n, double width,
                     double rounding, double* slacks, double* boxes, unsigned char* headings);

  // Returns I = sum over nodes of weight * product over k of (2 sin(d_k / 2))^beta_k, where d_k is
  // the angle from prevertex k. slopes_k is dI/dd_k, and slopes_vertices is the derivative when
  // all nodes' distances from both ends grow in proportion. `work` holds 8 numbers for each vertex.
  // A rough integral is good to about 1e-7.
  double (*side_integral)(const Side& side, bool rough, double* slopes, double* work);

  // y = A x for a square row-major A.
  void (*matrix_product)(const double* a, const double* x, double* y, Size n);

  // row_v = Im(z'_u / (z_u - z_v)), and 0 at v = u.
  void (*neumann_row)(const CurveSamples& z, Size u, double* row, Size n);

  // The time derivative of the same row, for a curve that moves with `rate`.
  void (*neumann_row_rate)(const CurveSamples& z, const CurveSamples& rate, Size u, double* row,
                           Size n);

  // n is a multiple of 4.
  void (*sample_panel)(const PanelSeries& panel, const double* places, const double* weights,
                       Size n, PanelNodes& out);

  // Adds the sums over a's nodes from `first` up to `last`, and all of b's, moved by `shift`.
  void (*interact)(const PanelNodes& a, Size first, Size last, const PanelNodes& b,
                   const double* shift, PanelBlock& out);

  // The same integrands from all sources to the targets `first` and `first + 1`, whose numbers
  // alternate. `rows` receives the Stokeslet's xx, xy and yy parts, with `logs` added to its
  // logarithm. `sums` receives a complex sum for each field and target.
  void (*ring_rows)(const Ring& sources, const Ring& targets, Size first, const double* logs,
                    double* rows, double* sums);

  // Turns one strip of kStrip rows, stored by columns, into those rows of the Cholesky factor. The
  // strips above it are done. Returns false if the matrix is not positive definite.
  bool (*factor_strip)(double* const* strips, Size strip, Size columns);

  // The sums of f_j / (z_j - z) for kCauchyColumns functions. `nodes` has columns of length n, a
  // multiple of 4: the real and imaginary parts of z_j, and then those of each f_j.
  void (*cauchy_sums)(const double* nodes, Size n, const double* z, double* sums);

  // Adds the velocity at z, and then Goursat's phi', to `flow`.
  void (*add_direct)(const Singularities& sources, const double* z, double* flow);

  // The same for the image in the no-slip wall y = wall, which may lie on either side.
  void (*add_image)(const Singularities& sources, double wall, const double* z, double* flow);

  // y_l = b^l times the sum over k of matrix_lk a^k x_k, where each entry of x and y is two complex
  // numbers. n is a multiple of 4, and the matrix has rows of kMostMultipoles. Destroys x.
  void (*translate)(const double* matrix, const double* a, const double* b, double* x, double* y,
                    Size n);

  // y += factor x, and the sum of x_k y_k, for complex vectors of even length n. In the first, x
  // may be a later part of y.
  void (*add_multiple)(const double* factor, const double* x, double* y, Size n);
  void (*sum_products)(const double* x, const double* y, Size n, double* out);
};

// The fastest variant that this CPU runs, or the baseline if AMOEBOID_SIMD=baseline is set.
const Kernels& kernels();

}  // namespace amoeboid
