#include "scenes/coupling.hpp"

#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr size_t kLeastCrowd = 8;

}  // namespace

bool Coupling::in_range(const Body& a, const Body& b) const {
  return !world_.channel() || std::abs((a.center() - b.center()).real()) <
                                  a.reach + b.reach + Channel::kRange * world_.width();
}

template <class Visit>
void Coupling::for_each_route(Index target, Visit visit) const {
  if (multipoles_) {
    for (const Index source : multipoles_->neighbours(target))
      visit(Route{target, source, kDirect});
    if (world_.walls.empty()) return;
  }
  for (Index source = 0; source < Index(bodies_.size()); ++source) {
    if (!in_range(*bodies_[target], *bodies_[source])) continue;
    for (Index wall = source == target || multipoles_ ? 0 : kDirect;
         wall < Index(world_.walls.size()); ++wall)
      visit(Route{target, source, wall});
  }
}

Coupling::Coupling(const World& world, const Bodies& bodies, double tol, int threads)
    : starts{0}, world_(world), bodies_(bodies), threads_(threads) {
  for (Body* body : bodies) {
    starts.push_back(starts.back() + body->nodes());
    body->forget_levels();
  }
  // A chamber's disc holds all others, so it is everyone's neighbour.
  if (bodies.size() >= kLeastCrowd && !world.channel()) multipoles_.emplace(bodies, tol, threads);
  for (Index target = 0; target < Index(bodies.size()); ++target) {
    checkpoint();
    for_each_route(target, [&](const Route& route) { choose_levels(route); });
  }
  if (world.channel()) set_channel(tol);
}

// A point at an offset from the target's centre, or its mirror image, from the source's centre.
Complex Coupling::seen(const Route& route, Complex offset) const {
  const Complex z = bodies_[route[0]]->center() + offset;
  return (route[2] == kDirect ? z : mirrored(z, world_.walls[route[2]])) -
         bodies_[route[1]]->center();
}

// Whether level 0 serves a few points that are nearer to the source than all of the target's nodes.
bool Coupling::needs_no_levels(const Route& route) {
  const Body& target = *bodies_[route[0]];
  Body& source = *bodies_[route[1]];
  const Complex center = seen(route, 0);
  const double distance = modulus(center), clear = distance - target.reach;
  if (clear > 3 * source.reach) return !source.level_for(center * (clear / distance));
  if (route[2] == kDirect) return false;
  const auto height = [&](Complex offset) {
    return world_.height(route[2], target.center() + offset);
  };
  Complex lowest = 0;
  for (Index j = 0; j < target.nodes(); ++j)
    lowest = height(target.node(j)) < height(lowest) ? target.node(j) : lowest;
  const double steps = std::ceil(2 * target.reach / height(lowest));
  if (!(steps > 0 && 4 * steps < double(target.nodes()))) return false;
  for (double k = -steps; k <= steps; ++k) {
    if (source.level_for(seen(route, {target.reach * k / steps, lowest.imag()}))) return false;
  }
  return true;
}

void Coupling::choose_levels(const Route& route) {
  if (needs_no_levels(route)) return;
  const Body& target = *bodies_[route[0]];
  std::vector<int> levels(target.nodes());
  for (Index j = 0; j < target.nodes(); ++j) {
    if (j % 64 == 63) checkpoint();
    levels[j] = bodies_[route[1]]->level_for(seen(route, target.node(j)));
  }
  if (*std::max_element(levels.begin(), levels.end())) levels_[route] = std::move(levels);
}

// The remainder is as smooth as the second images, which lie two widths away.
void Coupling::set_channel(double tol) {
  double length = 0, low = HUGE_VAL, high = -HUGE_VAL;
  std::vector<Complexes> points;
  for (Body* body : bodies_) {
    for (const Body* other : bodies_) {
      const double span = std::abs((body->center() - other->center()).real());
      if (in_range(*body, *other)) length = std::max(length, span + body->reach + other->reach);
    }
    points.push_back(Complexes::NullaryExpr(
        body->nodes(), [&](Index j) { return body->node(j) + kI * body->center().imag(); }));
    low = std::min(low, points.back().imag().minCoeff());
    high = std::max(high, points.back().imag().maxCoeff());
    int level = 0;
    for (Index j = 0, last = 0; j < body->nodes(); ++j) {
      if (j && modulus(body->node(j) - body->node(last)) < world_.width() / 4) continue;
      last = j;
      for (const double shift : {-1.5, 1.5})
        level = std::max(level, body->level_for(body->node(j) + kI * shift * world_.width()));
    }
    channel_levels_.push_back(level);
  }
  channel_.emplace(world_.width(), length, high - low, tol);
  for (const Complexes& some : points) node_tables_.push_back(channel_->table(some));
  source_tables_.resize(bodies_.size());
}

void Coupling::sum(std::vector<Stream>& out, double error) const {
  const Index count = bodies_.size(), total = starts.back();
  out.assign(total, Stream{});
  std::vector<Channel::Waves> waves;
  for (Index k = 0; channel_ && k < count; ++k) {
    checkpoint();
    // The first level's sources lie on the nodes.
    const Sources& sources = bodies_[k]->levels[channel_levels_[k]];
    const double y = bodies_[k]->center().imag();
    if (channel_levels_[k] && !source_tables_[k].size()) {
      source_tables_[k] = channel_->table(sources.places().array() + kI * y);
    }
    waves.push_back(
        channel_->remainder(sources, y, channel_levels_[k] ? source_tables_[k] : node_tables_[k]));
  }
  if (multipoles_) multipoles_->add(starts, error, out);
  const auto gather = [&](Index target) {
    const Body& body = *bodies_[target];
    Stream* streams = &out[starts[target]];
    Channel::Waves arriving{};
    for_each_route(target, [&](const Route& route) {
      const Body& source = *bodies_[route[1]];
      const Complex shift = body.center() - source.center();
      const double wall = route[2] == kDirect ? 0 : world_.walls[route[2]] - source.center().imag();
      const auto levels = levels_.find(route);
      for (Index j = 0; j < body.nodes(); ++j) {
        if (j % 256 == 255) checkpoint();
        source.levels[levels == levels_.end() ? 0 : levels->second[j]].add(
            shift + body.node(j), route[2] == kDirect ? nullptr : &wall, streams[j]);
      }
      if (route[2] == 1) channel_->add_shifted(waves[route[1]], shift.real(), arriving);
    });
    for (Index j = 0; channel_ && j < body.nodes(); ++j) {
      const double y = (body.center() + body.node(j)).imag();
      streams[j].add(1, channel_->at(arriving, y, node_tables_[target].col(j).data()));
    }
  };
  const double microseconds = 2e-3 * double(total) * double(total) / double(count);
  parallel_for(count, threads_, microseconds, [&] { return gather; });
}

}  // namespace amoeboid
