#include "bindings/bindings.hpp"
#include "mapping/polygon_map.hpp"
#include "mapping/polygon_series.hpp"
#include "mapping/shape_geometry.hpp"
#include "mapping/validity.hpp"

namespace amoeboid {
namespace {

using Solved = std::pair<Polygon, Prevertices>;

// Runs of polygons share warm starts. The runs have a fixed length, so threads change no digit.
std::vector<Solved> solve_polygons(const std::vector<Complexes>& outlines, double tol,
                                   RealsIn start, int threads) {
  constexpr Index kRun = 17;
  const Index count = outlines.size();
  std::vector<std::optional<Solved>> solved(count);
  parallel_for((count + kRun - 1) / kRun, threads, 1000, [&] {
    return [&, solver = PrevertexSolver()](Index run) mutable {
      for (Index k = run * kRun; k < std::min(count, (run + 1) * kRun); ++k) {
        try {
          Polygon polygon(outlines[k]);
          // The gaps of the last two polygons point the way.
          Reals guess = k % kRun ? solved[k - 1]->second.gaps : Reals(start);
          if (k % kRun >= 2 && solved[k - 2]->second.gaps.size() == guess.size()) {
            guess.array() *= guess.array() / solved[k - 2]->second.gaps.array();
          }
          Prevertices found = solver.solve(polygon, tol, guess);
          solved[k] = {std::move(polygon), std::move(found)};
        } catch (Error& error) {
          error.row = k;
          throw;
        }
      }
    };
  });
  std::vector<Solved> result;
  for (auto& one : solved) result.push_back(std::move(*one));
  return result;
}

// Each row of `parameters` is [capacity, angles..., betas...].
std::pair<ComplexRows, ComplexRows> polygon_series(RealRowsIn parameters, RealRowsIn rates,
                                                   Index order, int threads) {
  const Index count = parameters.rows(), n = parameters.cols() / 2;
  const bool moving = rates.size() > 0;
  require(order >= 0 && parameters.cols() % 2 == 1 &&
              (!moving || (rates.rows() == count && rates.cols() == parameters.cols())),
          "The map's parameters and their rates do not match.");
  ComplexRows shapes(count, order + 2), shape_rates(moving ? count : 0, order + 2);
  parallel_for(count, threads, 0.005 * double(n * (order + 2)) + 1, [&] {
    return [&, series = PolygonSeries()](Index k) mutable {
      const auto p = parameters.row(k).transpose();
      series.coefficients(p[0], p.segment(1, n), p.tail(n), shapes.row(k).transpose());
      if (!moving) return;
      const auto r = rates.row(k).transpose();
      series.rate(r[0], r.segment(1, n), r.tail(n), shape_rates.row(k).transpose());
    };
  });
  return {std::move(shapes), std::move(shape_rates)};
}

void check_shapes(ComplexRowsIn shapes, int threads) {
  parallel_for(shapes.rows(), threads, 0.1 * double(shapes.cols() + 1), [&] {
    return [&, validator = Validator()](Index k) mutable {
      validator.check(shapes.row(k).transpose());
    };
  });
}

// Where a cut series rings into a loop, at the mouth of a deep creek, fills the creek further.
void damp_loops(Eigen::Ref<ComplexRows> shapes, Eigen::Ref<ComplexRows> rates, int threads) {
  const Index n = shapes.cols();
  require(n >= 2 && rates.rows() == shapes.rows() && rates.cols() == n, "Shapes and rates differ.");
  const Eigen::ArrayXd shares = Eigen::ArrayXd::LinSpaced(n, -1, n - 2).max(0.0) / double(n - 1);
  parallel_for(shapes.rows(), threads, 0.1 * double(n + 1), [&] {
    return [&, validator = Validator()](Index k) mutable {
      for (double strength = 1;; strength *= 2) {
        try {
          return validator.check(shapes.row(k).transpose());
        } catch (const Error&) {
          if (strength > 64) throw;  // More would change the body too.
        }
        for (auto* rows : {&shapes, &rates}) {
          rows->row(k).array() *= (-strength * shares.square()).exp().transpose();
        }
      }
    };
  });
}

std::pair<Reals, Complexes> areas_and_centroids(ComplexRowsIn shapes, int threads) {
  require(shapes.cols() >= 2, "A shape needs a_1 and a_0 at least.");
  Reals areas(shapes.rows());
  Complexes centroids(shapes.rows());
  parallel_for(shapes.rows(), threads, 0.03 * double(shapes.cols()), [&] {
    return [&, work = CentroidWorkspace()](Index k) mutable {
      areas[k] = shape_area(shapes.row(k).transpose());
      centroids[k] = work.centroid(shapes.row(k).transpose());
    };
  });
  return {std::move(areas), std::move(centroids)};
}

}  // namespace

void bind_mapping(py::module_& module) {
  py::class_<Polygon>(module, "Polygon")
      .def_readonly("betas", &Polygon::betas)
      .def_readonly("corner_of", &Polygon::corner_of);
  py::class_<Prevertices>(module, "Prevertices")
      .def_readonly("capacity", &Prevertices::capacity)
      .def_readonly("angles", &Prevertices::angles)
      .def_readonly("gaps", &Prevertices::gaps)
      .def_readonly("error", &Prevertices::error)
      .def_readonly("iterations", &Prevertices::iterations);
  py::class_<PolygonMap>(module, "PolygonMap")
      .def(py::init([](ComplexesIn vertices, double capacity, Reals angles, Reals gaps) {
        const Computation computation;
        return PolygonMap(Polygon(vertices), {capacity, std::move(angles), std::move(gaps)});
      }))
      .def_property_readonly("center", &PolygonMap::center)
      .def(
          "__call__",
          [](const PolygonMap& map, ComplexesIn zeta, int threads) {
            return at_points(zeta, threads, 50, std::cref(map));
          },
          Computing())
      .def(
          "inverse",
          [](const PolygonMap& map, ComplexesIn z, int threads) {
            return at_points(z, threads, 50, [&](Complex point) { return map.inverse(point); });
          },
          Computing());
  module.def("solve_polygons", solve_polygons, Computing());
  module.def("polygon_series", polygon_series, Computing());
  module.def("check_shapes", check_shapes, Computing());
  module.def("damp_loops", damp_loops, Computing());
  module.def("areas_and_centroids", areas_and_centroids, Computing());
}

}  // namespace amoeboid
