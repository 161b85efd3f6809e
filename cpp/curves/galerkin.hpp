// The boundary integral equation for the force F on the fluid, in Galerkin's form.
//
//   (1 / 4 pi) integral of (-log|y - x| + e e) F ds = V(x) + (1 / pi) integral of e (e . (V(y) -
//   V(x))) d arg(y - x)
//
// On each panel F ds/dt is a Legendre series. The matrix K is symmetric and positive, but for the
// normal, which is a pressure.
#pragma once

#include "curves/balance.hpp"
#include "curves/mesh.hpp"
#include "support/cholesky.hpp"

namespace amoeboid {

class Galerkin {
 public:
  // Assembles and factorises K = L L'. Returns false if the rules are too coarse for that.
  bool set(const Mesh& mesh, const Quadrature& rules, Index fields);

  // The place of the x part of a panel's term; the y part follows it. The last two terms of all
  // panels come after the others, so what they add to the power is the end of a sum of squares.
  Index unknown(Index panel, Index term) const;

  Cholesky matrix;
  Reals diagonal;
  Reals normal;  // K holds its square too, which fixes the pressure.

 private:
  void sample(const Panel& panel, const Rule& rule, double from, double to, PanelNodes& out) const;
  void add_apart(const Chord& a, const Chord& b, PanelBlock& block);
  void add_triangle(Index target, Index source, bool ends_at_joint, PanelBlock& block);
  void add_row(Index target, Index node, Complex z, const Chord& source, Complex shift,
               PanelBlock& block);
  void scatter(Index a, Index b, const PanelBlock& block, const Eigen::MatrixXd* correction);
  void spend(const Chord& chord);

  const Mesh* mesh_ = nullptr;
  const Quadrature* rules_ = nullptr;
  Index fields_ = 0, low_terms_ = 0, splits_ = 0;
  std::vector<Index> starts_;
  std::vector<PanelNodes> nodes_;
};

}  // namespace amoeboid
