// The flow that reaches each body's nodes from the sources of all others, and from the walls.
#pragma once

#include <map>
#include <optional>

#include "scenes/channel.hpp"
#include "scenes/multipoles.hpp"

namespace amoeboid {

class Coupling {
 public:
  // Chooses the level of sources for every node. It holds while no body moves or is refined.
  Coupling(const World& world, const Bodies& bodies, double tol, int threads);

  // From the sources that the bodies have last emitted. Body k's nodes begin at starts[k]. It is
  // faster if it may leave an `error` above the tolerance.
  void sum(std::vector<Stream>& out, double error) const;

  std::vector<Index> starts;

 private:
  // A body itself, or its image in the wall with this number.
  static constexpr Index kDirect = -1;
  using Route = std::array<Index, 3>;  // Target, source and wall.

  template <class Visit>
  void for_each_route(Index target, Visit visit) const;
  bool in_range(const Body& a, const Body& b) const;
  Complex seen(const Route& route, Complex offset) const;
  bool needs_no_levels(const Route& route);
  void choose_levels(const Route& route);
  void set_channel(double tol);

  const World& world_;
  const Bodies& bodies_;
  int threads_;
  std::map<Route, std::vector<int>> levels_;  // For each node, if any needs more than level 0.
  std::optional<Multipoles> multipoles_;
  std::optional<Channel> channel_;
  std::vector<int> channel_levels_;
  mutable std::vector<Eigen::MatrixXcd> source_tables_;
  std::vector<Eigen::MatrixXcd> node_tables_;
};

}  // namespace amoeboid
