#include "scenes/channel.hpp"

#include "curves/quadrature.hpp"

namespace amoeboid {
namespace {

// The integrand's parts grow like 1 / k^4 at k = 0 and cancel. Their sum is analytic there, so its
// first panel is interpolated from nodes on both sides, which keep well away from 0.
const Rule& first_rule() { return Quadrature::of_grade(3).offset; }
const Rule& later_rule() { return Quadrature::of_grade(2).gauss; }

}  // namespace

Channel::Channel(double width, double length, double height, double tol) : width_(width) {
  const double span = length / width, first = std::min(1.0, 6 / span);
  const double last = (12 - std::log(tol)) / (2 - std::clamp(height / width, 0.5, 1.0));
  panel_width_ = std::min(6.0, 20 / span);
  const Index m = first_rule().nodes.size(), n = later_rule().nodes.size();
  const Index count = m + n * Index(std::ceil((last - first) / panel_width_));
  Reals weights(count);
  k_.resize(count);
  k_.head(m) = first * first_rule().nodes;
  weights.head(m) =
      first * (first_rule().weights - first_rule().weights_up_to(Reals::Zero(1)).transpose());
  for (Index j = m; j < count; j += n) {
    k_.segment(j, n) =
        first + panel_width_ * (double((j - m) / n) + (later_rule().nodes.array() + 1) / 2);
    weights.segment(j, n) = panel_width_ / 2 * later_rule().weights;
  }

  // T^2 / (1 - T^2) and T^3 / (1 - T^2), from the eigenvalues +-exp(-k +- asinh k).
  same_.resize(count, 4);
  opposite_.resize(count, 4);
  for (Index j = 0; j < count; ++j) {
    const double k = k_[j], root = std::sqrt(1 + k * k);
    const double lag =
        std::abs(k) < 1 ? double(k - std::asinh(static_cast<long double>(k))) : k - std::asinh(k);
    const double slow = 1 / std::expm1(2 * lag), fast = 1 / std::expm1(4 * k - 2 * lag);
    const auto matrix = [&](double plus, double minus) {
      const double mean = weights[j] * (plus + minus) / 2, half = weights[j] * (plus - minus) / 2;
      return Eigen::RowVector4d(mean, half / root, half * root, mean);
    };
    same_.row(j) = matrix(slow, fast);
    opposite_.row(j) = matrix(slow * std::exp(-lag), -fast * std::exp(lag - 2 * k));
  }

  // A force's integrand has a pole at k = 0, which leaves a uniform flow open. No slip settles it.
  const Eigen::MatrixXcd at_source = table(Complexes::Zero(1));
  const Complex z = kI * width / 2.0;
  const Eigen::MatrixXcd at_wall = table(Complexes::Constant(1, z));
  Complex found[2];
  for (const int part : {0, 1}) {
    Sources force;
    force.resize(4, true);
    for (Index j = 0; j < 4; ++j) force.set(j, 0, 0, -2 * kPi * (part ? kI : 1), 0, 0);
    Stream flow = at(remainder(force, 0, at_source.replicate(1, 4)), z.imag(), at_wall.data());
    const double lower = -width / 2;
    force.add(z, &lower, flow);
    found[part] = -flow.velocity;
  }
  std::copy_n(found, 2, uniform_);
}

void Channel::set_column(Complex z, Complex* column) const {
  const Index count = k_.size(), m = first_rule().nodes.size(), n = later_rule().nodes.size();
  const Complex exponent = kI * z / width_, step = std::exp(panel_width_ * exponent);
  for (Index j = m / 2; j < count; ++j) {
    column[j] = j < m + n ? std::exp(k_[j] * exponent) : column[j - n] * step;
    column[count + j] = std::conj(column[j]) / std::norm(column[j]);
  }
  for (Index j = 0; j < m / 2; ++j) {
    column[j] = column[count + m - 1 - j];
    column[count + j] = column[m - 1 - j];
  }
}

Eigen::MatrixXcd Channel::table(ComplexesIn points) const {
  Eigen::MatrixXcd out(2 * k_.size(), points.size());
  for (Index j = 0; j < points.size(); ++j) set_column(points[j], out.col(j).data());
  return out;
}

// Above a singularity 1 / r, 1 / r^2 and log r are the integrals of exp(ikr) times -i, -k and
// -1 / k; below it, those of exp(-ikr) times i, -k and -1 / k. See the kernels for D and E.
Channel::Waves Channel::remainder(const Sources& sources, double center_y,
                                  const Eigen::MatrixXcd& table) const {
  const Index count = k_.size();
  Eigen::MatrixXcd sums = Eigen::MatrixXcd::Zero(2 * count, 5);
  Complex total = 0;
  for (Index j = 0; j < sources.size(); ++j) {
    const Complex a = sources(j, Sources::kA) / width_, c = sources(j, Sources::kC);
    const Complex lift = 2.0 * kI * (center_y + sources(j, Sources::kPlace).imag()) / width_;
    const Complex strengths[] = {a, sources(j, Sources::kB) / width_ - a + lift * c, -lift * a, c,
                                 std::conj(c)};
    for (Index i = 0; i < (c == 0.0 ? 3 : 5); ++i) {
      kernels().add_multiple(doubles(strengths + i), doubles(table.col(j).data()),
                             doubles(sums.col(i).data()), 2 * count);
    }
    total += c;
  }
  Waves out{Eigen::MatrixXcd(2 * count, 3),
            total.real() * uniform_[0] + total.imag() * uniform_[1]};
  for (Index j = 0; j < count; ++j) {
    const double k = k_[j];
    Complex waves[4];
    for (const int down : {0, 1}) {
      const auto sum = sums.row(down ? j : count + j);
      const Complex pole = down ? kI : -kI;
      waves[2 * down] = pole * sum[0] - sum[3] / k;
      waves[2 * down + 1] = pole * sum[1] - k * sum[2] + sum[4] / k;
    }
    for (const int i : {0, 1, 2, 3}) {
      const Complex *own = waves + i / 2 * 2, *other = waves + 2 - i / 2 * 2;
      const int row = i % 2 * 2;
      out.terms(i / 2 * count + j, i % 2) =
          same_(j, row) * own[0] + same_(j, row + 1) * own[1] +
          std::conj(opposite_(j, row) * other[0] + opposite_(j, row + 1) * other[1]);
    }
    out.terms(j, 2) = kI * k / width_ * out.terms(j, 0);
    out.terms(count + j, 2) = -kI * k / width_ * out.terms(count + j, 0);
  }
  return out;
}

void Channel::add_shifted(const Waves& waves, double shift, Waves& out) const {
  const Index count = k_.size();
  if (!out.terms.size()) out.terms.setZero(2 * count, 3);
  Complexes column = Complexes::Ones(2 * count);
  if (shift) set_column(shift, column.data());
  for (const int i : {0, 1, 2}) out.terms.col(i) += waves.terms.col(i).cwiseProduct(column);
  out.uniform += waves.uniform;
}

Stream Channel::at(const Waves& waves, double y, const Complex* column) const {
  Complex sums[3];
  for (const int i : {0, 1, 2}) {
    kernels().sum_products(doubles(waves.terms.col(i).data()), doubles(column), waves.terms.rows(),
                           doubles(sums + i));
  }
  const auto [phi, w, slope] = sums;
  return {phi - std::conj(w) - 2.0 * kI * y * std::conj(slope) + waves.uniform, slope};
}

double Channel::stream_function(const Waves& waves, Complex z, const Complex* column) const {
  const Index count = k_.size();
  double total = cross(waves.uniform, z);
  for (Index j = 0; j < 2 * count; ++j) {
    const double k = j < count ? k_[j] : -k_[j - count];
    const Complex phi = waves.terms(j, 0) * column[j], w = waves.terms(j, 1) * column[j];
    total += 2 * z.imag() * phi.real() + width_ / k * (phi + w).real();
  }
  return total;
}

}  // namespace amoeboid
