// The flow around a curve, from Cauchy's integrals of Goursat's functions on its outline.
#pragma once

#include "curves/curve_swimmer.hpp"
#include "stokes/field.hpp"

namespace amoeboid {

// The series are in 1 / (z - centroid), and hold outside the circle about it that holds the body.
class CurveField : public Field {
 public:
  // After swimmer.swim.
  CurveField(const Contour& contour, const CurveSwimmer& swimmer);

  std::pair<Complex, Complex> on_outline(double share) const override;
  Complexes phi() const override;
  Complexes psi(Index count) const override;

 private:
  std::optional<Goursat> goursat(Complex z, Need need) const override;
  bool contains(Complex z) const;
  void find_interior();
  void add_leaves(const Chord& chord, int depth, std::vector<Chord>& leaves) const;
  Complexes moments(Index column, Index count) const;

  double scale_;
  std::vector<Panel> panels_;
  std::vector<Chord> chords_;
  std::vector<Short> velocities_, forces_;
  Reals labels_;  // Of the panels' edges.
  Complex interior_;
  double source_;
  Eigen::MatrixXd
      nodes_;  // As Kernels::cauchy_sums takes them: dz times 1, phi, phi', psi and chi.
};

}  // namespace amoeboid
