#include "bindings/bindings.hpp"
#include "mapping/curve_map.hpp"
#include "mapping/outline.hpp"
#include "mapping/polygon.hpp"
#include "mapping/untangle.hpp"
#include "series/fft.hpp"
#include "series/laurent.hpp"

namespace amoeboid {
namespace {

std::pair<ComplexRows, ComplexRows> curve_series(ComplexRowsIn curves, ComplexRowsIn rates,
                                                 Index order, double tol, int threads) {
  require(order >= 0 && rates.rows() == curves.rows(), "Each curve needs its rate.");
  ComplexRows shapes(curves.rows(), order + 2), shape_rates(curves.rows(), order + 2);
  parallel_for(curves.rows(), threads, 300, [&] {
    return [&, map = CurveMap()](Index k) mutable {
      map.expand(curves.row(k).transpose(), rates.row(k).transpose(), tol,
                 shapes.row(k).transpose(), shape_rates.row(k).transpose());
    };
  });
  return {std::move(shapes), std::move(shape_rates)};
}

Reals narrowest_gaps(ComplexRowsIn curves, double enough, int threads) {
  require(curves.cols() % 2 == 1, "A curve has an odd number of harmonics.");
  Reals gaps(curves.rows());
  parallel_for(curves.rows(), threads, 100, [&] {
    return [&, points = Complexes(fft_size(4 * curves.cols()))](Index k) mutable {
      sample_curve(curves.row(k).transpose(), false, points);
      gaps[k] = narrowest_gap(points, enough);
    };
  });
  return gaps;
}

Eigen::Matrix<Index, Eigen::Dynamic, 2, Eigen::RowMajor> crossing_pairs(ComplexesIn points) {
  const auto pairs = crossing_sides(points, 1000);
  Eigen::Matrix<Index, Eigen::Dynamic, 2, Eigen::RowMajor> rows(pairs.size(), 2);
  for (size_t k = 0; k < pairs.size(); ++k) rows.row(k) << pairs[k].first, pairs[k].second;
  return rows;
}

// At the least power of two of points that is `least` or more.
template <auto Sample>
Complexes sampled(ComplexesIn series, Index least) {
  Complexes points(fft_size(std::max(least, series.size())));
  Sample(series, false, points);
  return points;
}

}  // namespace

void bind_outlines(py::module_& module) {
  module.def("crossing_sides", crossing_pairs, Computing());
  module.def("polygon_harmonics", polygon_harmonics, Computing());
  module.def("sample_curve", sampled<sample_curve>, Computing());
  module.def("sample_shape", sampled<sample_shape>, Computing());
  module.def("untangle", untangle, Computing());
  module.def("subdivide", subdivide, Computing());
  module.def("rasterize", rasterize, Computing());
  module.def("fill_creeks", fill_creeks, Computing());
  module.def("largest_distance", largest_distance, Computing());
  module.def("narrowest_gaps", narrowest_gaps, Computing());
  module.def("curve_series", curve_series, Computing());
}

}  // namespace amoeboid
