#include "curves/contour.hpp"

#include "mapping/outline.hpp"
#include "mapping/polygon.hpp"
#include "series/fft.hpp"

namespace amoeboid {
namespace {

// With a piece for each harmonic, so many nodes follow even the highest one to 1e-12.
constexpr Index kHarmonicNodes = 14;
// A motion that is rigid but for rounding must not be judged against that rounding.
constexpr double kLeastActivity = 1e-3;

}  // namespace

Rigid::Rigid(ComplexesIn z, ComplexesIn v, RealsIn weights) {
  const Complex middle = weights.dot(z) / weights.sum();
  const Eigen::ArrayXcd arms = z.array() - middle;
  angular_velocity = weights.dot((arms.conjugate() * v.array()).imag().matrix()) /
                     weights.dot(arms.abs2().matrix());
  velocity = weights.dot(v) / weights.sum() - kI * angular_velocity * middle;
}

// Four nodes integrate a polygon's moments exactly.
Contour::Contour(Layout layout)
    : layout_(std::move(layout)),
      rule_(lobatto_rule(layout_.nodes ? std::max<Index>(layout_.nodes, 4) : kHarmonicNodes)),
      slopes_(legendre_rows(rule_.nodes, rule_.nodes.size()) *
              legendre_derivative(rule_.nodes.size())) {}

// A column of values at the nodes for each piece.
Eigen::MatrixXcd Contour::values(ComplexesIn row) const {
  const Index m = layout_.nodes;
  require(
      row.allFinite() && (m ? m > 1 && row.size() % m == 0 && row.size() >= 3 * m : row.size() % 2),
      "A curve needs three finite points or more.");
  if (m > 2) return row.reshaped(m, row.size() / m);
  if (m == 2)
    return legendre_rows(rule_.nodes, 2) * lobatto_rule(2).to_series *
           row.reshaped(2, row.size() / 2);
  const Index n = fft_size(std::max<Index>(32, row.size() - 1)), highest = row.size() / 2;
  Eigen::MatrixXcd out(kHarmonicNodes, n);
  Complexes samples(n);
  for (Index j = 0; j < kHarmonicNodes; ++j) {
    const Complex step = std::polar(1.0, kPi * (rule_.nodes[j] + 1) / n);
    samples.setZero();
    samples[0] = row[highest];
    Complex shift = 1;
    for (Index k = 1; k <= highest; ++k) {
      shift *= step;
      samples[k] += row[highest + k] * shift;
      samples[n - k] += row[highest - k] * std::conj(shift);
    }
    fft(samples, 1);
    out.row(j) = samples;
  }
  return out;
}

void Contour::check(const Eigen::MatrixXcd& z) const {
  if (layout_.nodes == 2) return void(Polygon(z.row(0).transpose()));
  const Index m = z.rows();
  const std::vector<Index> rows{0, m / 3, m - 1 - m / 3};
  const Complexes points = z(rows, Eigen::seqN(0, z.cols())).reshaped();
  for (const auto& pair : crossing_sides(points, 1)) {
    fail(Fault::kInvalidShape, "The outline crosses or touches itself near ", points[pair.first],
         ". List its points in order, keep its parts apart, and give enough of them to follow it.");
  }
}

void Contour::measure(const Eigen::MatrixXcd& z, const Eigen::MatrixXcd& v) {
  const Eigen::MatrixXcd weighted = (rule_.weights.asDiagonal() * slopes_) * positions_;
  const Eigen::ArrayXcd dz = weighted.reshaped();
  const Reals ds = dz.abs2().sqrt();
  Complexes arms = z.reshaped().array() - z(0, 0);
  const Reals swept = (arms.array().conjugate() * dz).imag() / 2;
  area = swept.sum();
  perimeter = ds.sum();
  if (!(area > 1e-12 * perimeter * perimeter)) {
    fail(Fault::kInvalidShape, "The outline encloses no area, or has turned inside out. Give the ",
         "body a width at all times.");
  }
  const Complex offset = swept.dot(arms) * (2 / (3 * area));
  centroid = z(0, 0) + offset;
  arms.array() -= offset;
  positions_.row(0).array() -= centroid;
  const Complexes velocity = v.reshaped();
  const Reals outflow = (velocity.array().conjugate() * dz).imag();
  area_rate_ = outflow.sum();
  centroid_velocity = outflow.dot(arms) / area;
  const Eigen::ArrayXd radii = arms.cwiseAbs2().cwiseSqrt();
  const auto typical = [&](const Reals& squares) { return std::sqrt(ds.dot(squares) / perimeter); };
  reach = radii.maxCoeff();
  roundness = typical((radii * (perimeter / ds.dot(radii.matrix())) - 1).square());
  activity = std::max(typical((velocity - Rigid(arms, velocity, ds).at(arms)).cwiseAbs2()),
                      kLeastActivity * typical(velocity.cwiseAbs2()));
}

void Contour::set(ComplexesIn points, ComplexesIn velocities) {
  require(points.size() == velocities.size(), "Each point needs one velocity.");
  const Eigen::MatrixXcd z = values(points), v = values(velocities);
  for (const Index piece : layout_.breaks)
    require(0 <= piece && piece < z.cols(), "A break is astray.");
  check(z);
  const auto series = [&](const Eigen::MatrixXcd& f) {
    Eigen::MatrixXcd out = rule_.to_series * (f.rowwise() - f.row(0)).eval();
    out.row(0) += f.row(0);
    return out;
  };
  positions_ = series(z);
  velocities_ = series(v);
  measure(z, v);
}

void Contour::hold_area(double wanted) {
  const double factor = std::sqrt(wanted / area);
  velocities_ = factor * (velocities_ - area_rate_ / (2 * area) * positions_);
  velocities_.row(0).array() += (1 - factor) * centroid_velocity;
  positions_ *= factor;
  area = wanted, area_rate_ = 0;
  perimeter *= factor, reach *= factor, activity *= factor;
}

ContourPoint Contour::at(double u, bool before) const {
  const Index piece = std::clamp<Index>(before ? std::ceil(u) - 1 : u, 0, pieces() - 1);
  const double x = 2 * (u - piece) - 1;
  const auto [z, dz] = legendre_at(positions_.col(piece), x);
  const auto [v, dv] = legendre_at(velocities_.col(piece), x);
  return {z, 2.0 * dz, v, 2.0 * dv};
}

std::pair<Complex, Complex> Contour::means(Index first, Index count) const {
  return {positions_.row(0).segment(first, count).mean(),
          velocities_.row(0).segment(first, count).mean()};
}

}  // namespace amoeboid
