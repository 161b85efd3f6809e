#include "curves/curve_field.hpp"

#include "support/parallel.hpp"

namespace amoeboid {
namespace {

constexpr Index kPhiTerms = 16;
constexpr double kLeafReach = 1.5;
constexpr int kLeafDepth = 12;

// How often the outline crosses the ray from z towards +x. Sets `touches` if z lies on it.
int crossings(const Chord& chord, Complex z, bool& touches) {
  if (dot(chord.start - z, chord.end - z) <= 0.1 * chord.square_length()) {
    touches |= std::sqrt(chord.square_length()) < 10 * chord.panel->miss + 1e-13;
    return touches
               ? 0
               : crossings(chord.half(false), z, touches) + crossings(chord.half(true), z, touches);
  }
  const Complex a = chord.start - z, b = chord.end - z;
  return (a.imag() > 0) != (b.imag() > 0) && (cross(a, b) > 0) == (b.imag() > 0);
}

}  // namespace

bool CurveField::contains(Complex z) const {
  bool touches = false;
  int count = 0;
  for (const Chord& chord : chords_) count += crossings(chord, z, touches);
  return !touches && count % 2;
}

// A point well inside: the centroid, or else the centre of the largest disc on a panel's middle.
void CurveField::find_interior() {
  double largest = 0;
  for (const Chord& chord : chords_) {
    const Complex inward = kI * (chord.end - chord.start) / std::sqrt(chord.square_length());
    double radius = 1;
    for (const Panel& panel : panels_) {
      for (const Complex z : panel.points) {
        const double height = dot(z - chord.middle, inward);
        if (height > 1e-13) radius = std::min(radius, std::norm(z - chord.middle) / (2 * height));
      }
    }
    // A disc can slip out between the nodes of a long panel, so it shrinks until it is inside.
    while (radius > largest && !(contains(chord.middle + radius * inward) &&
                                 contains(chord.middle + 1.5 * radius * inward)))
      radius /= 2;
    if (radius > largest) largest = radius, interior_ = chord.middle + radius * inward;
  }
  const auto clear = [&](const Panel& panel) {
    return panel.points.cwiseAbs().minCoeff() > largest / 2;
  };
  if (contains(0) && std::all_of(panels_.begin(), panels_.end(), clear)) interior_ = 0;
}

// The barycentric sum is exact up to the near wall, but must resolve any wall that faces it.
void CurveField::add_leaves(const Chord& chord, int depth, std::vector<Chord>& leaves) const {
  const auto faces = [&](const Chord& other) {
    if (other.panel == chord.panel || !other.near(chord, 3)) return false;
    const Complex along = other.end - other.start;
    if (dot(along, chord.end - chord.start) >
        0.3 * std::sqrt(other.square_length() * chord.square_length()))
      return false;
    // The nearest point of the other panel, by a few steps of Newton's method.
    double t = 0;
    for (int step = 0; step < 4; ++step) {
      const auto [z, slope] = legendre_at(other.panel->offset, t);
      t = std::clamp(t + dot(chord.middle - other.panel->points[0] - z, slope) / std::norm(slope),
                     -1.0, 1.0);
    }
    // Within a wedge that would never end.
    const Index apart = std::abs(other.panel - chord.panel);
    const bool neighbour = apart == 1 || apart + 1 == Index(panels_.size());
    const bool at_end = chord.from == -1 || chord.to == 1;
    return chord.near(other.panel->at(t), kLeafReach) && !(neighbour && at_end && depth >= 2);
  };
  if (depth < kLeafDepth &&
      (chord.near(interior_, kLeafReach) || std::any_of(chords_.begin(), chords_.end(), faces))) {
    checkpoint();
    for (const bool half : {false, true}) add_leaves(chord.half(half), depth + 1, leaves);
  } else {
    leaves.push_back(chord);
  }
}

// F = 2i d(2 phi - u)/ds on the outline. Cauchy's integral from inside gives each function's value
// far away, which must be zero: that fixes the pressure and the constants of integration.
CurveField::CurveField(const Contour& contour, const CurveSwimmer& swimmer)
    : scale_(swimmer.mesh().scale), panels_(swimmer.mesh().panels), labels_(panels_.size() + 1) {
  center_ = contour.centroid;
  const Index count = panels_.size();
  for (Index k = 0; k < count; ++k) {
    // Neighbours share their ends exactly, so that no ray passes between them.
    chords_.emplace_back(panels_[k]).start = panels_[k].points[0];
    chords_[k].end = panels_[(k + 1) % count].points[0];
    velocities_.push_back(swimmer.lab_velocity(k));
    forces_.push_back(swimmer.force(k));
    labels_[k] = panels_[k].from / double(contour.pieces());
  }
  labels_[count] = 1;
  find_interior();
  std::vector<Chord> leaves;
  for (const Chord& chord : chords_) add_leaves(chord, 0, leaves);

  const Rule& rule = swimmer.rules().gauss;
  const Index n = rule.nodes.size(), total = n * leaves.size();
  Eigen::ArrayXcd z(total), dz(total), u(total), slope(total), forcing(total);
  for (Index j = 0; j < total; ++j) {
    const Chord& leaf = leaves[j / n];
    const Index k = leaf.panel - panels_.data();
    const double half = (leaf.to - leaf.from) / 2, t = leaf.from + half * (rule.nodes[j % n] + 1);
    const auto [offset, tangent] = legendre_at(leaf.panel->offset, t);
    const auto [velocity, shear] = legendre_at(velocities_[k], t);
    z[j] = leaf.panel->points[0] + offset;
    dz[j] = tangent * (half * rule.weights[j % n]);
    u[j] = velocity;
    forcing[j] = legendre_at(forces_[k], t).first / (4.0 * kI * tangent);
    slope[j] = shear / (2.0 * tangent) + forcing[j];
  }
  const auto far_value = [&](const Eigen::ArrayXcd& f) {
    return (f * dz / (z - interior_)).sum() / (2 * kPi * kI);
  };
  const Eigen::MatrixXd running =
      rule.weights_up_to(rule.nodes) * rule.weights.cwiseInverse().asDiagonal();
  const auto integral = [&](const Eigen::ArrayXcd& f) {
    const Complexes steps = f * dz;
    Eigen::ArrayXcd out(total);
    Complex before = 0;
    for (Index j = 0; j < total; before += steps.segment(j, n).sum(), j += n) {
      out.segment(j, n) = before + running.lazyProduct(steps.segment(j, n)).array();
    }
    return out;
  };
  const double pressure = far_value(slope).real();
  slope -= pressure;
  for (Index k = 0; k < count; ++k) forces_[k] -= 4 * pressure * kI * panels_[k].slope;
  // phi - u / 2 is continuous even where u jumps.
  Eigen::ArrayXcd phi = u / 2 + integral(forcing - pressure);
  phi -= far_value(phi);
  const Eigen::ArrayXcd psi = (phi - u).conjugate() - z.conjugate() * slope;
  source_ = (psi * dz).sum().imag() / (2 * kPi);
  Eigen::ArrayXcd chi = integral(psi - source_ / (z - interior_));
  chi -= far_value(chi);

  Eigen::ArrayXXcd columns(total, 1 + kCauchyColumns);
  columns << z, dz, phi * dz, slope * dz, psi * dz, chi * dz;
  nodes_.resize(total, 2 * columns.cols());
  for (Index c = 0; c < columns.cols(); ++c) {
    nodes_.col(2 * c) = columns.col(c).real();
    nodes_.col(2 * c + 1) = columns.col(c).imag();
  }
}

// The barycentric form: dividing by the same sum for 1 cancels the rule's error near the outline.
std::optional<Field::Goursat> CurveField::goursat(Complex point, Need need) const {
  const Complex z = (point - center_) / scale_;
  if (std::norm(z) < 0.07 && contains(z)) return {};
  Complex sums[kCauchyColumns];
  kernels().cauchy_sums(nodes_.data(), nodes_.rows(), doubles(&z), doubles(sums));
  const Complex weight = 1.0 / (sums[0] - 2 * kPi * kI);
  const Complex cut = need == Need::kStreamFunction ? source_ * std::log(z - interior_) : 0;
  return {{sums[1] * weight, sums[2] * weight / scale_, sums[3] * weight,
           (sums[4] * weight + cut) * scale_}};
}

// The force has no value at a corner.
std::pair<Complex, Complex> CurveField::on_outline(double share) const {
  const Index k = interval_of(share + 1e-15, labels_), before = (k ? k : panels_.size()) - 1;
  const double t =
      std::clamp(2 * (share - labels_[k]) / (labels_[k + 1] - labels_[k]) - 1, -1.0, 1.0);
  const Complex tangent = legendre_at(panels_[k].slope, t).first;
  const bool corner =
      share < labels_[k] + 1e-15 &&
      std::abs(std::arg(panels_[k].tangents[0] / panels_[before].tangents.tail(1)[0])) > 1e-6;
  const Complex traction = -legendre_at(forces_[k], t).first / (modulus(tangent) * scale_);
  return {legendre_at(velocities_[k], t).first, corner ? Complex(NAN, NAN) : traction};
}

Complexes CurveField::moments(Index column, Index count) const {
  const auto complex = [&](Index c) -> Eigen::ArrayXcd {
    return nodes_.col(2 * c) + kI * nodes_.col(2 * c + 1);
  };
  const Eigen::ArrayXcd z = scale_ * complex(0);
  Eigen::ArrayXcd terms = complex(column) * (scale_ / (2 * kPi * kI));
  Complexes out(count);
  for (Index k = 0; k < count; terms *= z) {
    checkpoint();
    out[k++] = terms.sum();
  }
  return out;
}

Complexes CurveField::phi() const { return moments(2, kPhiTerms); }

Complexes CurveField::psi(Index count) const {
  const Complexes series = moments(4, count) - std::conj(center_) / scale_ * moments(3, count);
  require(series.allFinite(),
          "These coefficients overflow. Ask for fewer, or use a larger unit of length.");
  return series;
}

}  // namespace amoeboid
