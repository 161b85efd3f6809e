#include "scenes/scene_field.hpp"

#include "support/parallel.hpp"

namespace amoeboid {

SceneField::SceneField(World world, const Bodies& bodies, const Instant& instant, double tol)
    : world_(std::move(world)), far_velocity_(instant.far_velocity) {
  double reach = 0, range = HUGE_VAL;
  for (const Body* body : bodies) reach = std::max(reach, body->reach);
  rounding_ = 1e-12 * reach;
  if (world_.channel()) {
    const double width = world_.width();
    range = width * std::min(Channel::kRange, 1 - std::log(tol) / 4);
    channel_.emplace(width, 2 * reach + range, width, tol);
  }
  emitters_.reserve(bodies.size());
  for (const Body* body : bodies) {
    checkpoint();
    emitters_.push_back({body->center(), body->reach + range, body->layer(), {}});
    if (!channel_) continue;
    // In parts, since a table of all sources would be large.
    const Sources& sources = emitters_.back().layer.sources();
    const double y = body->center().imag();
    for (Index first = 0, count; first < sources.size(); first += count) {
      count = std::min<Index>(256, sources.size() - first);
      const Sources some = sources.segment(first, count);
      const auto table = channel_->table(some.places().array() + kI * y);
      channel_->add_shifted(channel_->remainder(some, y, table), 0, emitters_.back().waves);
    }
  }
  const Body& last = *bodies.back();
  if (channel_) base_ = stream_function({last.center().real(), world_.walls[0]});
  if (last.role == Role::kEnclosure) base_ = stream_function(last.center() + last.point(0).first);
}

// Beyond its range, a body in a channel leaves only a step in the pressure.
Reading SceneField::read(Complex z, std::optional<double> start) const {
  const Reading outside{{{NAN, NAN}, {NAN, NAN}}, NAN};
  for (size_t wall = 0; wall < world_.walls.size(); ++wall) {
    if (world_.height(wall, z) < -rounding_) return outside;
  }
  Reading total{world_.imposed(z), start};
  total.velocity += far_velocity_;
  if (start)
    *total.stream_function += world_.imposed_stream_function(z.imag()) + cross(far_velocity_, z);
  for (const auto& [center, range, layer, waves] : emitters_) {
    const Complex offset = z - center;
    const Complex near(std::clamp(offset.real(), -range, range), offset.imag());
    Reading flow = total.blank();
    if (!layer.add(near, flow)) return outside;
    for (const double wall : world_.walls) layer.add_image(near, wall - center.imag(), flow);
    if (channel_) {
      const Complex point(near.real(), z.imag());
      const auto table = channel_->table(Complexes::Constant(1, point));
      flow.Stream::add(1, channel_->at(waves, z.imag(), table.data()));
      if (start) *flow.stream_function += channel_->stream_function(waves, point, table.data());
    }
    if (near != offset) flow.velocity = 0, flow.slope.imag(0);
    total.add(1, flow);
  }
  return total;
}

}  // namespace amoeboid
