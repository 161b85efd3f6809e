#include "mapping/shape_inverse.hpp"

#include "mapping/polygon.hpp"
#include "series/fft.hpp"
#include "series/laurent.hpp"

namespace amoeboid {

ShapeInverse::ShapeInverse(ComplexesIn shape)
    : center_(shape[1]),
      scale_(1.0 / shape[0]),
      rounding_(kEpsilon * (256 + 8 * modulus(center_ * scale_))) {
  boundary_.set(shape, fft_size(std::max<Index>(256, 8 * shape.size())));
}

void ShapeInverse::approach(Index node, Complex z, Nearest& nearest) const {
  if (node >= boundary_.leaves()) return approach(boundary_.arc(node), z, nearest);
  const double squares[] = {boundary_.box(2 * node).square_distance(z),
                            boundary_.box(2 * node + 1).square_distance(z)};
  const int closer = squares[1] < squares[0];
  for (const int half : {closer, 1 - closer}) {
    if (squares[half] < nearest.distance * nearest.distance) approach(2 * node + half, z, nearest);
  }
}

// Halves the arc until it is as good as straight when seen from z.
void ShapeInverse::approach(const Arc& arc, Complex z, Nearest& nearest) const {
  const double fraction = nearest_fraction(z, arc.start, arc.end), sag = arc.sag();
  const double distance = modulus(z - arc.start - fraction * (arc.end - arc.start));
  if (distance - sag >= nearest.distance) return;
  const bool straight = sag < 0.02 * modulus(arc.end - arc.start) && sag < 0.002 * distance;
  if (straight || sag < 1e-17) {
    if (distance < nearest.distance) nearest = {distance, arc.from + fraction * arc.width};
    return;
  }
  const auto [left, right] = boundary_.halves(arc);
  approach(fraction < 0.5 ? left : right, z, nearest);
  approach(fraction < 0.5 ? right : left, z, nearest);
}

// The map is one to one, so any root outside the circle is the answer.
bool ShapeInverse::newton(Complex z, Complex& zeta) const {
  for (int iteration = 0; iteration < 12; ++iteration) {
    const auto [value, slope] = shape_at(boundary_.shape(), zeta);
    const Complex step = (z - value) / slope;
    zeta += step;
    const double square = dot(zeta, zeta);
    if (!(square > 1)) return false;
    if (dot(step, step) < 1e-19 * square) return true;
  }
  return false;
}

Complex ShapeInverse::operator()(Complex point) const {
  const Complex z = (point - center_) * scale_;
  // Start from the ellipse with the same a_1 and a_-1, if z is well outside it.
  const Complexes& shape = boundary_.shape();
  const Complex root = std::sqrt(z * z - (shape.size() > 2 ? 4.0 * shape[2] : 0.0));
  Complex zeta = (dot(z, root) > 0 ? z + root : z - root) / 2.0;
  if (dot(zeta, zeta) > 1.2 && newton(z, zeta)) return zeta;

  Nearest nearest;
  approach(1, z, nearest);
  zeta = std::polar(1.0, nearest.angle);
  const auto [foot, slope] = shape_at(shape, zeta);
  if (nearest.distance <= rounding_) return zeta;
  if (dot(z - foot, zeta * slope) < 0) return {NAN, NAN};

  // The line from the nearest point to z lies in the fluid: follow it in steps that Newton takes.
  double done = 0;
  for (double stride = 1; stride > 1e-12;) {
    const double next = std::min(1.0, done + stride);
    Complex trial = zeta;
    if (newton(next == 1 ? z : foot + next * (z - foot), trial)) {
      if (next == 1) return trial;
      zeta = trial;
      done = next;
      stride *= 2;
    } else {
      stride /= 4;
    }
  }
  if (nearest.distance < 1e3 * rounding_) return zeta;
  fail(Fault::kConvergence, "The inverse map did not converge at ", point,
       ", where the outline is almost a cusp. Use a smoother shape, or move the point.");
}

}  // namespace amoeboid
