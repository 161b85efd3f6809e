// The bodies of a scene, as they are given.
#pragma once

#include <optional>

#include "scenes/body.hpp"

namespace amoeboid {

// A body's outline at some times: rows of Laurent coefficients and their rates, or else curves.
struct Outlines {
  ComplexRows shapes, rates;
  std::optional<Contours> curves;
  Membrane membrane;
  ComplexRows slips;  // A row of harmonics for each time, or no rows.
  Complex membrane_flow;
  double area;  // To hold, or 0.

  std::unique_ptr<Body> body(Index row, Role role, const Body* like) const {
    require(row >= 0 && (curves || row < std::min(shapes.rows(), rates.rows())) &&
                (!slips.size() || row < slips.rows()),
            "Each time needs its outline.");
    Slip slip(slips.size() ? Complexes(slips.row(row)) : Complexes(), membrane_flow);
    auto made = curves ? curve_body(*curves, row, membrane, std::move(slip), area, like)
                       : conformal_body(shapes.row(row).transpose(), rates.row(row).transpose(),
                                        membrane, std::move(slip), area, like);
    made->role = role;
    return made;
  }
};

// For each body its outlines, which it may share with others, and its first row there.
using OutlineRows = std::vector<std::pair<const Outlines*, Index>>;

struct Member {
  Role role;
  bool rigid;  // Its outlines have one row, for all times.
  Complex at;
  double heading;
  Load load;
};

}  // namespace amoeboid
