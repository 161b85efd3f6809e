// Piecewise Chebyshev series.
#pragma once

#include <vector>

#include "support/types.hpp"

namespace amoeboid {

// Row k of series[p] multiplies T_k between breaks p and p + 1. Returns a row of values for each
// place, and a row of their derivatives.
std::pair<RealRows, RealRows> chebyshev_pieces(
    RealsIn breaks, const std::vector<Eigen::Ref<const RealRows>>& series, RealsIn places);

}  // namespace amoeboid
