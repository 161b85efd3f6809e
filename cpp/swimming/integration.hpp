// The pose over one cycle, by adaptive Gauss-Kronrod panels in the phase.
//
// The motion does not depend on the pose, so there is no stepping: every panel's own turn and shift
// are integrated at once, and then composed.
#pragma once

#include <functional>
#include <vector>

#include "support/types.hpp"

namespace amoeboid {

// A table has a row for each phase. It starts with the body's area and the speed at which its
// outline changes, and has Re U, Im U, Omega and the power. More may follow.
using Tabulate = std::function<RealRows(const Reals& phases)>;

struct Integration {
  Reals edges;            // Of the panels.
  Reals phases, weights;  // Of all their nodes.
  RealRows table;
  double error, length;  // The error is relative to the length.
};

struct Standard {
  double tol;
  // A displacement below this share of the whole deformation is judged against that share instead,
  // so that a stroke that goes nowhere can meet its tolerance.
  double least;
  // The result is the Kronrod rule's, and its error is bounded by that of the Gauss rule. Where the
  // motion is `analytic` on every panel, it is extrapolated from that.
  bool analytic;
};

// Halves panels, each with a Gauss rule of `nodes` points, until the error is within tol.
Integration integrate(const Tabulate& tabulate, RealsIn edges, Index nodes,
                      const Standard& standard);

// The position and the heading at any phases, from zero, for the motion at an Integration's nodes.
std::pair<Complexes, Reals> poses(RealsIn edges, ComplexesIn velocity, RealsIn angular_velocity,
                                  RealsIn phases);

}  // namespace amoeboid
