// Mending a measured polygon.
#pragma once

#include <optional>

#include "support/types.hpp"

namespace amoeboid {

// A simple polygon, and the area cut off to get it, if there was any whisker or loop. Fewer than
// three points come back if nothing is enclosed. The area is infinite if it is too tangled to mend.
std::pair<Complexes, std::optional<double>> untangle(Complexes points);

}  // namespace amoeboid
