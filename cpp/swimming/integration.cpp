#include "swimming/integration.hpp"

#include <algorithm>
#include <numeric>

#include "series/legendre.hpp"

namespace amoeboid {
namespace {

constexpr size_t kMostRounds = 40, kMostExtraPanels = 20000;
constexpr double kLeastWork = 1e-3;  // Of the deformation's square.
constexpr double kRounding = 1e-15;

struct Span {
  double start, width;
  RealRows table;
};

// A rule that also turns the velocity by the heading gained since the panel's start.
struct PoseRule : Rule {
  Eigen::MatrixXd running = weights_up_to(nodes);

  Complexes turned(double width, ComplexesIn velocity, RealsIn angular_velocity) const {
    const Reals heading = running * angular_velocity * (width / 2);
    return (kI * heading.array()).exp() * velocity.array();
  }
};

// A panel's shift, in the frame at its start; its turn; and its work.
struct Step {
  Complex shift;
  double turn, work;

  Step(const PoseRule& rule, double width, const Eigen::MatrixXd& motion) {
    const Reals weights = rule.weights * (width / 2);
    shift = weights.dot(rule.turned(width, motion.col(0) + kI * motion.col(1), motion.col(2)));
    turn = weights.dot(motion.col(2));
    work = weights.dot(motion.col(3));
  }
};

// Each panel's share of the relative error, and the length that it is relative to.
std::pair<Reals, double> judge(const std::vector<Span>& spans, const Standard& standard,
                               const PoseRule& gauss, const PoseRule& kronrod) {
  const Index count = spans.size();
  Eigen::ArrayXXd misses(count, 4);
  Complexes positions(count);
  Complex position = 0;
  double heading = 0, work = 0, deformation = 0, effort = 0, size = 0;
  for (Index k = 0; k < count; ++k) {
    const auto& [start, width, table] = spans[k];
    const auto motion = table.middleCols(2, 4);
    const Step fine(kronrod, width, motion);
    const Step rough(gauss, width,
                     motion(Eigen::seqN(1, gauss.nodes.size(), 2), Eigen::seqN(0, 4)));
    misses.row(k) << std::abs(fine.shift - rough.shift), std::abs(fine.turn - rough.turn),
        std::abs(fine.work - rough.work), width;
    if (standard.analytic) {
      // Twice the degree would square the share of the motion's variation that is missed.
      const Eigen::RowVector4d spread =
          width / 2 *
          kronrod.weights.transpose().lazyProduct(
              (motion.rowwise() - kronrod.weights.transpose().lazyProduct(motion).eval() / 2)
                  .cwiseAbs());
      const double sizes[] = {std::hypot(spread[0], spread[1]), spread[2], spread[3]};
      for (const int i : {0, 1, 2}) {
        if (misses(k, i) < sizes[i]) misses(k, i) *= std::sqrt(misses(k, i) / sizes[i]);
      }
    }
    positions[k] = position += std::polar(1.0, heading) * fine.shift;
    heading += fine.turn;
    work += fine.work;
    deformation += width / 2 * kronrod.weights.dot(table.col(1));
    effort += width / 2 * kronrod.weights.dot(table.col(1).cwiseAbs2());
    size = std::max(size, std::sqrt(table.col(0).maxCoeff() / kPi));
  }
  if (deformation <= 1e-14 * size) return {Reals::Zero(count), 0};  // Still, to rounding.
  const double length = std::max(std::abs(position), standard.least * deformation);
  const Eigen::ArrayXd shares =
      ((misses.col(0) + misses.col(1) * (positions.array() - position).abs()) / length)
          .max(misses.col(1) / std::max(std::abs(heading), length / size))
          .max(misses.col(2) / std::max(work, kLeastWork * effort));
  return {shares + kRounding * deformation / length * misses.col(3), length};
}

// Gives a table to each panel that has none.
void fill(std::vector<Span>& spans, const Rule& rule, const Tabulate& tabulate) {
  const Index n = rule.nodes.size();
  std::vector<double> phases;
  for (const Span& span : spans) {
    if (span.table.size()) continue;
    for (const double x : rule.nodes) phases.push_back(span.start + span.width * (x + 1) / 2);
  }
  const RealRows table = tabulate(Eigen::Map<Reals>(phases.data(), phases.size()));
  require(table.rows() == Index(phases.size()) && table.cols() >= 6 && table.allFinite(),
          "The stroke's motion is not finite. Change its units, or make it gentler.");
  Index row = 0;
  for (Span& span : spans) {
    if (!span.table.size()) span.table = table.middleRows(n * row++, n);
  }
}

// Keeps the best panels, up to half the tolerance, and halves the others.
std::vector<Span> refined(std::vector<Span> spans, RealsIn shares, double tol) {
  std::vector<Index> ranked(spans.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::sort(ranked.begin(), ranked.end(), [&](Index a, Index b) { return shares[a] < shares[b]; });
  double total = 0;
  for (const Index k : ranked) {
    if ((total += shares[k]) < 0.5 * tol) continue;
    spans[k] = {spans[k].start, spans[k].width / 2, {}};
    spans.push_back({spans[k].start + spans[k].width, spans[k].width, {}});
  }
  std::sort(spans.begin(), spans.end(), [](auto& a, auto& b) { return a.start < b.start; });
  return spans;
}

}  // namespace

Integration integrate(const Tabulate& tabulate, RealsIn edges, Index nodes,
                      const Standard& standard) {
  const double tol = standard.tol;
  require(edges.size() >= 2 && nodes >= 1, "There is nothing to integrate.");
  const PoseRule gauss{gauss_rule(nodes)}, kronrod{kronrod_rule(nodes)};
  std::vector<Span> spans;
  for (Index k = 1; k < edges.size(); ++k)
    spans.push_back({edges[k - 1], edges[k] - edges[k - 1], {}});
  Integration out;
  for (std::vector<double> history;;) {
    fill(spans, kronrod, tabulate);
    const auto [shares, length] = judge(spans, standard, gauss, kronrod);
    const double error = out.error = shares.sum();
    out.length = length;
    history.push_back(error);
    const bool stalled = history.size() > 3 && error < 1e-9 && error > history.end()[-3] / 2;
    const bool spent =
        history.size() > kMostRounds || spans.size() > 4 * edges.size() + kMostExtraPanels;
    if (!(error > tol) || stalled || spent) break;
    spans = refined(std::move(spans), shares, tol);
  }
  const Index count = spans.size(), n = kronrod.nodes.size();
  out.edges.setConstant(count + 1, edges[edges.size() - 1]);
  out.phases.resize(count * n);
  out.weights.resize(count * n);
  out.table.resize(count * n, spans[0].table.cols());
  for (Index k = 0; k < count; ++k) {
    const auto& [start, width, table] = spans[k];
    out.edges[k] = start;
    out.phases.segment(k * n, n) = start + width * (kronrod.nodes.array() + 1) / 2;
    out.weights.segment(k * n, n) = kronrod.weights * (width / 2);
    out.table.middleRows(k * n, n) = table;
  }
  return out;
}

std::pair<Complexes, Reals> poses(RealsIn edges, ComplexesIn velocity, RealsIn angular_velocity,
                                  RealsIn phases) {
  const Index count = edges.size() - 1, n = count > 0 ? velocity.size() / count : 0;
  require(n >= 3 && n % 2 && n * count == angular_velocity.size(), "The motion lacks nodes.");
  const PoseRule rule{kronrod_rule(n / 2)};
  // A column for each panel: its pose at the start, plus Legendre series of what it gains.
  const Eigen::MatrixXd integral = legendre_integral(n) * rule.to_series;
  Eigen::MatrixXcd paths(n + 1, count);
  Eigen::MatrixXd turns(n + 1, count);
  for (Index k = 0; k < count; ++k) {
    const double width = edges[k + 1] - edges[k], heading = k ? turns.col(k - 1).sum() : 0;
    const auto spin = angular_velocity.segment(k * n, n);
    paths.col(k) = integral * rule.turned(width, velocity.segment(k * n, n), spin);
    paths.col(k) *= std::polar(width / 2, heading);
    turns.col(k) = integral * spin * (width / 2);
    paths(0, k) += k ? paths.col(k - 1).sum() : 0;
    turns(0, k) += heading;
  }
  std::pair<Complexes, Reals> out{Complexes::Zero(phases.size()), Reals::Zero(phases.size())};
  for (Index j = 0; j < phases.size(); ++j) {
    if (phases[j] <= edges[0]) continue;
    const Index k = interval_of(phases[j], edges);
    const double x = 2 * (phases[j] - edges[k]) / (edges[k + 1] - edges[k]) - 1;
    const Reals p = legendre_rows(Reals::Constant(1, x), n + 1).transpose();
    out.first[j] = p.dot(paths.col(k));
    out.second[j] = p.dot(turns.col(k));
  }
  return out;
}

}  // namespace amoeboid
