#include "scenes/gaps.hpp"

#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr double kNarrow = 0.5, kGolden = 0.381966011250105;

// From an outline or a wall to a point; the distance is negative outside the fluid.
struct Nearest {
  double distance, share;
  Complex away;  // A unit vector.
};

// Beyond `cutoff`, the distance is only a lower bound.
Nearest nearest_on(const Body& body, Complex z, double cutoff) {
  z -= body.center();
  const bool encloses = body.role == Role::kEnclosure;
  if (const double least = modulus(z) - body.reach; !encloses && least > cutoff)
    return {least, 0, 0};
  const Index n = body.samples.size();
  const Complex own = z * std::conj(body.turn());
  Index side = 0;
  double square = HUGE_VAL, along = 0;
  for (Index j = 0; j < n; ++j) {
    const Complex arm = own - body.samples[j];
    const Complex step = body.samples[j + 1 < n ? j + 1 : 0] - body.samples[j];
    const double t = std::clamp(dot(arm, step) / (std::norm(step) + 1e-300), 0.0, 1.0);
    if (const double found = std::norm(arm - t * step); found < square)
      square = found, side = j, along = t;
  }
  // Newton's method on that side, and on the next if it ends at a vertex.
  constexpr double kInside = 1e-9;
  Nearest best{HUGE_VAL, 0, 0};
  Complex tangents = 0;
  for (int tries = 0; tries < 2; ++tries) {
    auto [point, slope] =
        body.point((side + (along = std::clamp(along, kInside, 1 - kInside))) / n);
    for (int step = 0; step < 4 && std::sqrt(square) < 2 * cutoff; ++step) {
      along = std::clamp(along + n * dot(z - point, slope) / (std::norm(slope) + 1e-300), kInside,
                         1 - kInside);
      std::tie(point, slope) = body.point((side + along) / n);
    }
    const bool at_vertex = along == kInside || along == 1 - kInside;
    const Complex tangent = slope / (modulus(slope) + 1e-300);
    tangents = at_vertex ? tangents + tangent : tangent;
    if (const double distance = modulus(z - point); distance < best.distance)
      best = {distance, (side + along) / n, (z - point) / (distance + 1e-300)};
    if (!at_vertex) break;
    side += along < 0.5 ? -1 : 1;
    along = 1 - along;
  }
  if ((cross(tangents, best.away) > 0) != encloses) best.distance *= -1, best.away *= -1;
  return best;
}

// Either side of a gap, as seen from the points of the other.
struct Obstruction {
  const World& world;
  const Bodies& bodies;
  Index index;

  Nearest operator()(Complex z, double cutoff) const {
    const Index wall = index - bodies.size();
    if (wall < 0) return nearest_on(*bodies[index], z, cutoff);
    return {world.height(wall, z), 0, wall ? -kI : kI};
  }
};

// Lowers the gap to the least distance of a body's outline, by golden sections about its samples.
void approach(const Body& body, const Obstruction& other, double cutoff, double& width,
              double& share, double& other_share) {
  const Index n = body.samples.size();
  const Reals distances = body.samples.unaryExpr(
      [&](Complex z) { return other(body.center() + body.turn() * z, cutoff).distance; });
  const double least = distances.minCoeff();
  for (Index j = 0; j < n; ++j) {
    const Index before = (j + n - 1) % n, after = (j + 1) % n;
    const double spacing = modulus(body.samples[after] - body.samples[before]);
    if (distances[j] > std::min(distances[before], distances[after]) ||
        distances[j] - spacing / 2 > std::min({least, width, cutoff}))
      continue;
    const auto at = [&](double x) {
      return other(body.center() + body.point(x / n).first, cutoff);
    };
    double near = j - 1.0, far = j + 1.0, middle = j;
    Nearest best = at(middle);
    for (int step = 0; step < 30 && spacing * std::abs(far - near) > 0.01 * best.distance; ++step) {
      if (std::abs(near - middle) > std::abs(far - middle)) std::swap(near, far);
      const double x = middle + kGolden * (far - middle);
      const Nearest found = at(x);
      found.distance < best.distance ? (near = middle, middle = x, best = found, 0) : (far = x, 0);
    }
    if (best.distance < width) width = best.distance, share = middle / n, other_share = best.share;
  }
}

void push(Body& body, Complex z, Complex force) {
  body.load.force += force;
  body.load.torque += cross(z - body.origin(), force);
}

}  // namespace

std::vector<Gap> narrow_gaps(const World& world, const Bodies& bodies, double range) {
  const Index count = bodies.size();
  std::vector<Gap> gaps;
  for (Index a = 0; a < count; ++a) {
    checkpoint();
    const Body& body = *bodies[a];
    for (Index b = a + 1; b < count + Index(world.walls.size()); ++b) {
      const Body& other = *bodies[b < count ? b : a];
      const double cutoff = std::max(kNarrow * std::max(body.radius, other.radius), range);
      const double apart = b < count ? modulus(body.center() - other.center()) - other.reach
                                     : world.height(b - count, body.center());
      if (apart - body.reach > cutoff && other.role != Role::kEnclosure) continue;
      Gap gap{a, b, HUGE_VAL, std::min(body.radius, other.radius), 0, 0};
      approach(body, {world, bodies, b}, cutoff, gap.width, gap.share, gap.other_share);
      if (b < count)
        approach(other, {world, bodies, a}, cutoff, gap.width, gap.other_share, gap.share);
      if (gap.width < cutoff) gaps.push_back(gap);
    }
  }
  return gaps;
}

Gap narrowest(const std::vector<Gap>& gaps) {
  Gap out{0, 0, HUGE_VAL, 1, 0, 0};
  for (const Gap& gap : gaps) out = gap.ratio() < out.ratio() ? gap : out;
  return out;
}

// Lubrication resists with about 13 (radius / gap)^(3/2), over a width of (radius gap)^(1/2). The
// points that feel the pressure keep their labels, so the loads are smooth in time.
bool repel(const World& world, const Bodies& bodies, const std::vector<Gap>& gaps, double range,
           double speed) {
  constexpr double kStrength = 60;
  constexpr Index kPointsPerSample = 8;
  const Index count = bodies.size();
  bool acts = false;
  for (const Gap& gap : gaps) {
    const auto moves = [&](Index k) { return k < count && bodies[k]->role == Role::kFree; };
    if (gap.width >= range || !(moves(gap.body) || moves(gap.other))) continue;
    const double scale =
        kStrength * speed * gap.radius / (range * range) / (gap.other < count ? 2 : 1);
    for (const auto& [a, b] : {std::pair(gap.body, gap.other), std::pair(gap.other, gap.body)}) {
      if (a >= count) continue;
      Body& body = *bodies[a];
      const Obstruction other{world, bodies, b};
      const Index n = body.samples.size();
      for (Index j = 0; j < n; ++j) {
        const double cutoff = range + 2 * modulus(body.samples[(j + 1) % n] - body.samples[j]);
        if (other(body.center() + body.turn() * body.samples[j], cutoff).distance > cutoff)
          continue;
        for (Index i = 0; i < kPointsPerSample; ++i) {
          const auto [offset, slope] = body.point((j + (i + 1e-6) / kPointsPerSample) / n);
          const Complex z = body.center() + offset;
          const Nearest near = other(z, range);
          if (!(0 < near.distance && near.distance < range)) continue;
          const Complex force = scale * std::pow(range / near.distance - 1, 3) * modulus(slope) /
                                double(n * kPointsPerSample) * near.away;
          push(body, z, force);
          if (b < count) push(*bodies[b], z, -force);
          acts = true;
        }
      }
    }
  }
  return acts;
}

}  // namespace amoeboid
