#include "scenes/multipoles.hpp"

#include <numeric>

#include "series/fft.hpp"
#include "support/parallel.hpp"

namespace amoeboid {
namespace {

// Two discs are far apart if a series loses this factor with each term, or more.
constexpr double kFarRatio = 0.5;
constexpr Index kMostOrder = kMostMultipoles - 1;

using Pairs = Eigen::Matrix<Complex, Eigen::Dynamic, 2, Eigen::RowMajor, kMostOrder + 1, 2>;

// The psi of a series in z / radius, after its centre has moved by -shift.
void recenter_incoming(Pairs& series, Complex shift, double radius) {
  const Complex factor = std::conj(shift) / radius;
  for (Index k = 1; k < series.rows(); ++k) series(k - 1, 1) -= double(k) * factor * series(k, 0);
}

void scale_rows(Pairs& rows, double factor) {
  double power = 1;
  for (Index k = 1; k < rows.rows(); ++k) rows.row(k) *= (power *= factor);
}

// Adds to the rows from `first` up to `last` the factor times the row after each, as it was.
void add_next_rows(Pairs& rows, Complex factor, Index first, Index last) {
  kernels().add_multiple(doubles(&factor), doubles(&rows(first + 1, 0)), doubles(&rows(first, 0)),
                         2 * (last - first));
}

}  // namespace

Multipoles::Multipoles(const Bodies& bodies, double tol, int threads)
    : bodies_(bodies),
      tol_(tol),
      threads_(threads),
      binomials_(RealRows::Ones(kMostMultipoles, kMostMultipoles)),
      depths_{0},
      levels_(bodies.size()),
      neighbours_(bodies.size()) {
  // Entry (l, k) is k + l - 1 choose l.
  for (Index l = 1; l <= kMostOrder; ++l) {
    binomials_(l, 0) = 0;
    for (Index k = 1; k <= kMostOrder; ++k)
      binomials_(l, k) = binomials_(l - 1, k) + binomials_(l, k - 1);
  }
  for (Index l = 1; l <= kMostOrder; ++l) binomials_(l, 0) = -1 / double(l);
  binomials_(0, 0) = 0;

  discs_.push_back({0, 0, 0, 0, std::vector<Index>(bodies.size()), {}});
  std::iota(discs_[0].bodies.begin(), discs_[0].bodies.end(), 0);
  while (depths_.back() < Index(discs_.size())) {
    depths_.push_back(discs_.size());
    for (Index disc = depths_.end()[-2]; disc < depths_.back(); ++disc) split(disc);
  }
  pair(0, 0);
  outgoing_.resize(discs_.size());
  incoming_.resize(discs_.size());
  parallel_for(bodies.size(), threads, 10, [&] {
    return [&](Index k) {
      for (int way = 0; way < 16; ++way) {
        const Complex z = std::polar(bodies[k]->reach / kFarRatio, way * kPi / 8);
        levels_[k] = std::max(levels_[k], bodies[k]->level_for(z));
      }
    };
  });
}

// The terms come in fours.
Index Multipoles::order_for(double ratio) const {
  return std::min(kMostOrder, (1 + Index(std::log(error_) / std::log(ratio))) | 3);
}

// Finds the disc that holds its bodies, and halves them across their longer extent.
void Multipoles::split(Index index) {
  std::vector<Index> some = discs_[index].bodies;
  const Complexes centers =
      Complexes::NullaryExpr(some.size(), [&](Index k) { return bodies_[some[k]]->center(); });
  const Complex low(centers.real().minCoeff(), centers.imag().minCoeff());
  const Complex extent = Complex(centers.real().maxCoeff(), centers.imag().maxCoeff()) - low;
  Disc& disc = discs_[index];
  disc.center = low + extent / 2.0;
  for (const Index k : some)
    disc.radius =
        std::max(disc.radius, modulus(bodies_[k]->center() - disc.center) + bodies_[k]->reach);
  if (some.size() == 1) return;
  disc.children = discs_.size();
  const Complex along = extent.real() > extent.imag() ? 1 : kI;
  std::stable_sort(some.begin(), some.end(), [&](Index a, Index b) {
    return dot(along, bodies_[a]->center()) < dot(along, bodies_[b]->center());
  });
  const auto middle = some.begin() + some.size() / 2;
  discs_.push_back({0, 0, index, 0, {some.begin(), middle}, {}});
  discs_.push_back({0, 0, index, 0, {middle, some.end()}, {}});
}

// Sorts the flows from the bodies of disc b to those of disc a into far ones and near ones.
void Multipoles::pair(Index a, Index b) {
  Disc &target = discs_[a], &source = discs_[b];
  const auto [small, large] = std::minmax(target.radius, source.radius);
  if (large < kFarRatio * (modulus(target.center - source.center) - small)) {
    target.far.push_back(b);
  } else if (target.children && (!source.children || target.radius > source.radius)) {
    for (const Index half : {0, 1}) pair(target.children + half, b);
  } else if (source.children) {
    for (const Index half : {0, 1}) pair(a, source.children + half);
  } else if (a != b) {
    neighbours_[target.bodies[0]].push_back(source.bodies[0]);
  }
}

// With r = z - s, a singularity at s has phi = A / r + c log r, and
// psi = B / r - conj(c) log r - conj(s) phi'.
void Multipoles::expand(const Disc& disc, Series& out) const {
  const Sources& sources = bodies_[disc.bodies[0]]->levels[levels_[disc.bodies[0]]];
  const Complexes s = sources.places() / disc.radius;
  Eigen::MatrixXcd strengths(s.size(), 5), sums = Eigen::MatrixXcd::Zero(order_ + 1, 5);
  for (Index j = 0; j < s.size(); ++j) {
    const Complex a = sources(j, Sources::kA) / disc.radius, c = sources(j, Sources::kC);
    const Complex b = sources(j, Sources::kB) / disc.radius - std::conj(s[j]) * c;
    strengths.row(j) << a, b, std::conj(s[j]) * a, c, std::conj(c);
  }
  for (Index i = 0; i < 5; ++i) {
    if (i > 2 && strengths.col(i).isZero(0)) continue;
    kernels().power_sums(doubles(strengths.col(i).data()), doubles(s.data()), s.size(),
                         doubles(sums.col(i).data()), order_ + 1);
  }
  out.row(0) << sums(0, 3), -sums(0, 4);
  for (Index k = 1; k <= order_; ++k) {
    out(k, 0) = sums(k - 1, 0) - sums(k, 3) / double(k);
    out(k, 1) =
        sums(k - 1, 1) + sums(k, 4) / double(k) + (k > 1 ? double(k - 1) * sums(k - 2, 2) : 0);
  }
}

void Multipoles::gather(Index index) const {
  const Disc& disc = discs_[index];
  Series& out = outgoing_[index];
  out.setZero(order_ + 1, 2);
  if (!disc.children) return expand(disc, out);
  for (const Index child : {disc.children, disc.children + 1}) {
    const Complex shift = (discs_[child].center - disc.center) / disc.radius;
    Pairs part = outgoing_[child];
    scale_rows(part, discs_[child].radius / disc.radius);
    part.colwise().reverseInPlace();
    for (Index m = order_ - 1; m > 0; --m) add_next_rows(part, shift, 0, m);
    part.colwise().reverseInPlace();
    Complex power = 1;
    for (Index k = 1; k <= order_; ++k) part.row(k) -= (power *= shift) / double(k) * part.row(0);
    for (Index k = 0; k < order_; ++k)
      part(k + 1, 1) += std::conj(shift) * (k ? double(k) : -1.0) * part(k, 0);
    out += part;
  }
}

// From the parent's incoming series, and from the outgoing ones of the far discs.
void Multipoles::receive(Index index) const {
  const Disc &disc = discs_[index], &parent = discs_[disc.parent];
  Pairs total = Pairs::Zero(order_ + 1, 2);
  if (index) {
    total = incoming_[disc.parent];
    const Complex shift = (disc.center - parent.center) / parent.radius;
    for (Index m = order_ - 1; m >= 0; --m) add_next_rows(total, shift, m, order_);
    scale_rows(total, disc.radius / parent.radius);
    recenter_incoming(total, parent.center - disc.center, disc.radius);
  }
  for (const Index other : disc.far) {
    const Complex apart = discs_[other].center - disc.center;
    const auto [small, large] = std::minmax(disc.radius, discs_[other].radius);
    const Index count = 1 + order_for(large / (modulus(apart) - small));
    Pairs sent = outgoing_[other].topRows(count), part(count, 2);
    const Complex from = -discs_[other].radius / apart, to = disc.radius / apart;
    kernels().translate(binomials_.data(), doubles(&from), doubles(&to), doubles(sent.data()),
                        doubles(part.data()), count);
    if (sent(0, 0) != 0.0)
      part(0, 0) += sent(0, 0) * std::log(std::norm(apart));  // Both logarithms.
    recenter_incoming(part, apart, disc.radius);
    total.topRows(count) += part;
  }
  incoming_[index] = total;
}

template <class Work>
void Multipoles::for_each_disc(size_t depth, Work work) const {
  parallel_for(depths_[depth + 1] - depths_[depth], threads_, 30,
               [&] { return [&](Index k) { work(depths_[depth] + k); }; });
}

void Multipoles::evaluate(Index index, Stream* out) const {
  const Disc& disc = discs_[index];
  const Body& body = *bodies_[disc.bodies[0]];
  const Index n = body.nodes();
  const Complexes z =
      Complexes::NullaryExpr(n, [&](Index j) { return body.node(j) / disc.radius; });
  Complexes power = Complexes::Ones(n);
  Eigen::MatrixXcd sums = Eigen::MatrixXcd::Zero(n, 3);
  for (Index k = 0; k <= order_; ++k) {
    const Series& series = incoming_[index];
    const Complex terms[] = {series(k, 0), k < order_ ? double(k + 1) * series(k + 1, 0) : 0,
                             series(k, 1)};
    for (const int i : {0, 1, 2})
      kernels().add_multiple(doubles(terms + i), doubles(power.data()), doubles(sums.col(i).data()),
                             n);
    multiply_pointwise(power, z);
  }
  for (Index j = 0; j < n; ++j) {
    const Complex phi = sums(j, 0), slope = sums(j, 1), psi = sums(j, 2);
    out[j].add(1, {phi - z[j] * std::conj(slope) - std::conj(psi), slope / disc.radius});
  }
}

void Multipoles::add(const std::vector<Index>& starts, double error,
                     std::vector<Stream>& out) const {
  error_ = std::min(std::max(error, tol_), 0.1);
  order_ = order_for(kFarRatio);
  for (size_t depth = depths_.size() - 1; depth-- > 0;)
    for_each_disc(depth, [&](Index disc) { gather(disc); });
  for (size_t depth = 0; depth + 1 < depths_.size(); ++depth) {
    for_each_disc(depth, [&](Index index) {
      receive(index);
      const Disc& disc = discs_[index];
      if (!disc.children) evaluate(index, &out[starts[disc.bodies[0]]]);
    });
  }
}

}  // namespace amoeboid
