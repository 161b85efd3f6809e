#include "bindings/bindings.hpp"
#include "mapping/validity.hpp"
#include "stokes/conformal_field.hpp"
#include "stokes/gradient.hpp"

namespace amoeboid {
namespace {

struct Motions {
  Complexes velocity;
  Reals angular_velocity, power;
  ComplexRows by_shape, by_rate;  // Four rows for each instant, if gradients were asked for.
};

Motions swim_many(ComplexRowsIn shapes, ComplexRowsIn rates, Membrane membrane, const Slips& slips,
                  Method method, double resolution, bool check, bool gradients, int threads) {
  const Index count = shapes.rows(), size = shapes.cols(), rows = gradients ? 4 * count : 0;
  require(size >= 2 && rates.rows() == count && rates.cols() == size, "Shapes and rates differ.");
  require(!gradients || membrane == Membrane::kConformal, "Gradients need the conformal membrane.");
  Motions out{Complexes(count), Reals(count), Reals(count), {rows, size}, {rows, size}};
  parallel_for(count, threads, (membrane == Membrane::kUniform ? 2 : 0.3) * double(size), [&] {
    return [&, validator = Validator(), swimmer = Swimmer(),
            differentiator = Differentiator()](Index k) mutable {
      if (check) validator.check(shapes.row(k).transpose());
      swimmer.set_shape(shapes.row(k).transpose(), method, resolution);
      const Motion motion = swimmer.swim(rates.row(k).transpose(), membrane, slip_in(slips, k));
      out.velocity[k] = motion.velocity;
      out.angular_velocity[k] = motion.angular_velocity;
      out.power[k] = motion.power;
      if (!gradients) return;
      differentiator.differentiate(swimmer, motion, out.by_shape.middleRows(4 * k, 4),
                                   out.by_rate.middleRows(4 * k, 4));
    };
  });
  return out;
}

// The motion, the boundary's velocity in the lab, and the coefficients of Phi.
template <class... Driving>
auto swim_once(ComplexesIn shape, Method method, double resolution, const Driving&... driving) {
  require(shape.size() >= 2, "A shape needs a_1 and a_0 at least.");
  Swimmer swimmer;
  swimmer.set_shape(shape, method, resolution);
  const Motion motion = swimmer.swim(driving...);
  return std::tuple(motion.velocity, motion.angular_velocity, motion.power,
                    swimmer.lab_velocity().series(), swimmer.lab_velocity().phi);
}

template <auto Quantity>
auto field_at(const Field& field, ComplexesIn z, int threads) {
  return at_points(z, threads, 2, [&](Complex point) { return (field.*Quantity)(point); });
}

// The velocity and the traction at n even steps of the label.
std::pair<Complexes, Complexes> on_outline(const Field& field, Index n) {
  std::pair<Complexes, Complexes> out{Complexes(n), Complexes(n)};
  for (Index k = 0; k < n; ++k) {
    if (k % 64 == 63) checkpoint();
    std::tie(out.first[k], out.second[k]) = field.on_outline(double(k) / double(n));
  }
  return out;
}

}  // namespace

void bind_stokes(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("auto", Method::kAutomatic)
      .value("lu", Method::kLu)
      .value("cg", Method::kConjugateGradients);
  py::enum_<Membrane>(module, "Membrane")
      .value("conformal", Membrane::kConformal)
      .value("free_spin", Membrane::kFreeSpin)
      .value("uniform", Membrane::kUniform);
  py::class_<Motions>(module, "Motions")
      .def_readonly("velocity", &Motions::velocity)
      .def_readonly("angular_velocity", &Motions::angular_velocity)
      .def_readonly("power", &Motions::power)
      .def_readonly("by_shape", &Motions::by_shape)
      .def_readonly("by_rate", &Motions::by_rate);
  py::class_<Field>(module, "Field")
      .def(py::init([](ComplexesIn shape, const Laurent& velocity, ComplexesIn phi) {
        require(shape.size() >= 2 && velocity.top >= 1, "The field needs a shape and its flow.");
        const Computation computation;
        return std::unique_ptr<Field>(new ConformalField(shape, velocity, phi));
      }))
      .def("velocity", field_at<&Field::velocity>, Computing())
      .def("pressure_and_vorticity", field_at<&Field::pressure_and_vorticity>, Computing())
      .def("stream_function", field_at<&Field::stream_function>, Computing())
      .def("on_outline", on_outline, Computing())
      .def("phi", &Field::phi, Computing())
      .def("psi", &Field::psi, Computing());
  module.def("swim_many", swim_many, Computing());
  module.def(
      "swim_rate",
      [](ComplexesIn shape, Method method, double resolution, ComplexesIn rate, Membrane membrane,
         const Slips& slips) {
        return swim_once(shape, method, resolution, rate, membrane, slip_in(slips, 0));
      },
      Computing());
  module.def("swim_velocity", swim_once<Laurent>, Computing());
  module.def("control_matrices", control_matrices, Computing());
}

}  // namespace amoeboid
