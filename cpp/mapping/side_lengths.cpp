#include "mapping/side_lengths.hpp"

#include "kernels/kernels.hpp"
#include "support/parallel.hpp"

namespace amoeboid {

void SideLengths::set(RealsIn betas, int nodes_per_panel) {
  const Index n = betas.size();
  betas_ = betas;
  rule_.set(nodes_per_panel, betas);
  sines_.resize(n);
  cosines_.resize(n);
  ordered_betas_.resize(n);
  half_turns_.resize(n);
  slopes_.resize(n + 1);
}

void SideLengths::place_nodes(RealsIn gaps, Index side) {
  const Index n = gaps.size(), next = (side + 1) % n;
  const double gap = gaps[side];
  from_start_.clear();
  from_end_.clear();
  weights_.clear();
  const auto add = [&](double from_start, double from_end, double weight) {
    from_start_.push_back(from_start);
    from_end_.push_back(from_end);
    weights_.push_back(weight);
  };
  rule_.for_nodes(side, gap / 2, gaps[(side + n - 1) % n],
                  [&](double x, double weight) { add(x, gap - x, weight); });
  rule_.for_nodes(next, gap / 2, gaps[next],
                  [&](double x, double weight) { add(gap - x, x, weight); });
  while (weights_.size() % 4) add(gap / 2, gap / 2, 0);
}

// Lists the prevertices behind the side, nearest first, then those ahead of it, each by the shorter
// way round. Returns how many lie behind.
Index SideLengths::place_prevertices(RealsIn gaps, Index side) {
  const Index n = gaps.size();
  Index count = 0;
  const auto add = [&](Index vertex, Complex half_turn) {
    sines_[count] = half_turn.imag();
    cosines_[count] = half_turn.real();
    ordered_betas_[count++] = betas_[vertex];
  };
  Complex half_turn = 1;
  double angle = gaps[side] / 2;
  for (Index k = side; count == 0 || (count < n - 1 && angle < kPi);) {
    add(k, half_turn);
    k = k == 0 ? n - 1 : k - 1;
    half_turn *= half_turns_[k];
    angle += gaps[k];
  }
  const Index behind = count;
  half_turn = 1;
  for (Index k = side; count < n; half_turn *= half_turns_[k]) {
    k = k == n - 1 ? 0 : k + 1;
    add(k, half_turn);
  }
  return behind;
}

void SideLengths::evaluate(RealsIn gaps, Reals& log_lengths, RealRows& jacobian) {
  const Index n = gaps.size();
  log_lengths.resize(n);
  jacobian.resize(n, n);
  for (Index k = 0; k < n; ++k) half_turns_[k] = std::polar(1.0, gaps[k] / 2);
  for (Index j = 0; j < n; ++j) {
    if (j % 16 == 0) checkpoint();
    place_nodes(gaps, j);
    const Index behind = place_prevertices(gaps, j), nodes = weights_.size();
    const Side side{nodes,  from_start_.data(), from_end_.data(), weights_.data(),      n,
                    behind, sines_.data(),      cosines_.data(),  ordered_betas_.data()};
    const double length =
        kernels().side_integral(side, slopes_.data(), scratch(work_, (n + 8) * nodes).data());
    log_lengths[j] = std::log(length);

    // Widening a gap moves away every prevertex beyond it. Summing from the far end keeps the huge
    // slopes of near prevertices out of the wide gaps' entries.
    auto row = jacobian.row(j);
    const double inverse = 1 / length;
    row[j] = 1 + slopes_[n] * inverse;
    row[(j + n - behind) % n] = 0;
    double beyond = 0;
    for (Index m = behind - 1; m >= 1; --m) {
      const Index k = j >= m ? j - m : j - m + n;
      beyond += slopes_[m];
      row[k] = beyond * gaps[k] * inverse;
    }
    beyond = 0;
    for (Index m = n - behind - 1; m >= 1; --m) {
      const Index k = j + m < n ? j + m : j + m - n;
      beyond += slopes_[behind + m];
      row[k] = beyond * gaps[k] * inverse;
    }
  }
}

}  // namespace amoeboid
