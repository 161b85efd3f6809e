// What the parts of the Python module share.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "support/parallel.hpp"

namespace amoeboid {

namespace py = pybind11;
using RealRowsIn = const Eigen::Ref<const RealRows>&;
using ComplexRowsIn = const Eigen::Ref<const ComplexRows>&;

// Releases the GIL for a call, and lets Ctrl-C end it.
class Computation {
 public:
  Computation()
      : interruptible_([] {
          const py::gil_scoped_acquire acquire;
          if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        }) {}

 private:
  py::gil_scoped_release release_;
  Interruptible interruptible_;
};
using Computing = py::call_guard<Computation>;

// function(z) for each of the points.
template <class Function>
auto at_points(ComplexesIn points, int threads, double microseconds, Function function) {
  Eigen::Matrix<decltype(function(Complex())), Eigen::Dynamic, 1> values(points.size());
  parallel_for(points.size(), threads, microseconds,
               [&] { return [&](Index k) { values[k] = function(points[k]); }; });
  return values;
}

void bind_series(py::module_& module);
void bind_mapping(py::module_& module);
void bind_outlines(py::module_& module);
void bind_stokes(py::module_& module);

}  // namespace amoeboid
