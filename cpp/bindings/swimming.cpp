#include "bindings/bindings.hpp"
#include "swimming/integration.hpp"

namespace amoeboid {

void bind_swimming(py::module_& module) {
  py::class_<Integration>(module, "Integration")
      .def_readonly("edges", &Integration::edges)
      .def_readonly("phases", &Integration::phases)
      .def_readonly("weights", &Integration::weights)
      .def_readonly("table", &Integration::table)
      .def_readonly("error", &Integration::error)
      .def_readonly("length", &Integration::length);
  // It keeps the GIL: nearly all of its time is spent in the function that it calls.
  module.def("integrate", [](py::handle tabulate, RealsIn edges, Index nodes, double tol,
                             double least, bool analytic) {
    const auto call = [&](const Reals& phases) {
      const py::object argument = py::cast(phases);
      PyObject* table =
          sleeping_at_exit([&] { return PyObject_CallOneArg(tabulate.ptr(), argument.ptr()); });
      if (!table) throw py::error_already_set();
      return py::reinterpret_steal<py::object>(table).cast<RealRows>();
    };
    return integrate(call, edges, nodes, {tol, least, analytic});
  });
  module.def("poses", poses, Computing());
}

}  // namespace amoeboid
