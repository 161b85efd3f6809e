// The outline of a shape as a tree of arcs, each with bounds on its place and its direction.
#pragma once

#include <utility>
#include <vector>

#include "support/types.hpp"

namespace amoeboid {

struct Box {
  Eigen::Array2d low, high;

  bool meets(const Box& other) const { return (low <= other.high && other.low <= high).all(); }
  double square_distance(Complex z) const {
    const Eigen::Array2d point(z.real(), z.imag());
    return (low - point).max(point - high).max(0.0).square().sum();
  }
};

// A piece of the outline between two angles on the unit circle.
struct Arc {
  double from, width;
  Complex start, end;
  Complex start_tangent, end_tangent;  // dw/dtheta
  double slack;                        // How far the tangent can be from linear in between.

  // How far the arc can be from its chord.
  double sag() const;
  // One bit for each of the 8 compass directions in which the arc advances throughout. Neighbouring
  // arcs that share a bit cannot cross, and an arc with any bit has no cusp.
  unsigned headings() const;
};

// It holds the shape moved and turned to a_1 = 1 and a_0 = 0. Node 1 is the whole outline, node k
// has the halves 2k and 2k + 1, and the nodes from leaves() on are arcs.
class Boundary {
 public:
  // `leaves` is a power of two, at least four times the number of coefficients.
  void set(ComplexesIn shape, Index leaves);

  const Complexes& shape() const { return shape_; }
  Index leaves() const { return slacks_.size(); }
  const Box& box(Index node) const { return boxes_[node]; }
  unsigned headings(Index node) const { return headings_[node]; }
  Arc arc(Index node) const;
  // Costs one evaluation of the series.
  std::pair<Arc, Arc> halves(const Arc& arc) const;

 private:
  Complexes shape_, points_, tangents_;
  Reals slacks_;
  double rounding_ = 0;
  std::vector<Box> boxes_;
  std::vector<unsigned char> headings_;
};

}  // namespace amoeboid
