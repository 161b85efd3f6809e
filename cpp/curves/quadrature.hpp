// The rules on a panel, at four grades of precision.
#pragma once

#include "series/legendre.hpp"

namespace amoeboid {

// The integral of -log|s - t| P_k(s) P_l(t) over the square.
double log_moment(Index k, Index l);

struct Quadrature {
  static constexpr int kGrades = 4;
  static const Quadrature& of_grade(int grade);

  Index nodes;       // Also the terms of a panel's position and velocity.
  Index most_terms;  // Of its force.
  double error;      // Of the matrix, relative to its diagonal.
  Rule lobatto, gauss;
  Rule offset;  // Gauss's rule with other nodes, for a panel with itself.
  Eigen::MatrixXd derivative;
  Eigen::MatrixXd running;  // From values at Lobatto's nodes to their integrals up to each.
  // What the rules miss of the integrals of -log(distance) P_k P_l: on one panel, and from the end
  // of one to the start of the next.
  Eigen::MatrixXd self_correction, joint_correction;

 private:
  Quadrature(Index nodes, Index most_terms, double error);
};

}  // namespace amoeboid
