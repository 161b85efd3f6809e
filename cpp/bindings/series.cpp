#include "bindings/bindings.hpp"
#include "series/chebyshev.hpp"
#include "series/laurent.hpp"
#include "series/power_series.hpp"

namespace amoeboid {

void bind_series(py::module_& module) {
  py::class_<Laurent>(module, "Laurent")
      .def(py::init<Index, Complexes>())
      .def_readonly("top", &Laurent::top)
      .def_readonly("terms", &Laurent::terms)
      .def("derivative", &Laurent::derivative, Computing())
      .def("reflected", &Laurent::reflected, Computing())
      .def(
          "__mul__", [](const Laurent& a, const Laurent& b) { return a * b; }, Computing())
      .def(
          "__call__",
          [](const Laurent& f, ComplexesIn z, int threads) {
            return at_points(z, threads, 0.002 * double(f.terms.size() + 4), std::cref(f));
          },
          Computing());
  module.def("chebyshev_pieces", chebyshev_pieces, Computing());
  module.def(
      "divide_series",
      [](ComplexesIn numerator, ComplexesIn denominator) {
        require(denominator.size() > 0 && denominator[0] != 0.0, "The denominator vanishes at 0.");
        Complexes out(numerator.size());
        PowerSeries().divide(numerator, denominator, out);
        return out;
      },
      Computing());
  module.def(
      "exp_series",
      [](ComplexesIn f) {
        Complexes out(f.size());
        PowerSeries().exponential(f, out);
        return out;
      },
      Computing());
}

}  // namespace amoeboid
