// The shapes between a movie's frames.
//
// Interpolating at fixed labels would fade a travelling protrusion out in one place and in at the
// next. So the labels of neighbouring frames are first matched, and the protrusion travels.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// For curves as in outline.hpp: w at even steps of u, such that before(u - w/2) and after(u + w/2)
// point the same way, as nearly as a smooth w allows.
Reals match_labels(ComplexesIn before, ComplexesIn after);

// Lagrange's weights for the value at x, and for the derivative.
std::pair<Reals, Reals> lagrange_weights(RealsIn nodes, double x);

// A column for each of some consecutive frames: its harmonics up to `highest`, in the labels that
// match those of the frame `home`. Row k of `warps` matches frame k with k + 1.
Eigen::MatrixXcd relabelled(const Eigen::Ref<const ComplexRows>& curves,
                            const Eigen::Ref<const RealRows>& warps, Index home, Index highest);

}  // namespace amoeboid
