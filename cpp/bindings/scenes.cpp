#include "bindings/bindings.hpp"
#include "mapping/shape_geometry.hpp"
#include "scenes/scene_field.hpp"
#include "scenes/stepper.hpp"

namespace amoeboid {
namespace {

// The bodies of one instant, in their places.
class Stage {
 public:
  Stage(World world, const std::vector<Member>& members, const OutlineRows& outlines, double range,
        double speed)
      : world_(std::move(world)) {
    const Computation computation;
    require(!members.empty() && members.size() == outlines.size(), "Each body needs its outline.");
    for (const Member& member : members) {
      checkpoint();
      const auto [rows, first] = outlines[owned_.size()];
      owned_.push_back(rows->body(first, member.role, nullptr));
      bodies_.push_back(owned_.back().get());
      bodies_.back()->place(member.at, member.heading);
      bodies_.back()->load = member.load;
    }
    gaps_ = narrow_gaps(world_, bodies_, range);
    repel(world_, bodies_, gaps_, range, speed);
  }
  Stage(const Stage&) = delete;

  Gap gap() const { return narrowest(gaps_); }

  // Enough points to draw, with the first repeated at the end.
  std::vector<Complexes> outlines() const {
    std::vector<Complexes> out;
    for (const Body* body : bodies_) {
      const Index n = body->samples.size() * (1 + 511 / body->samples.size());
      out.push_back(Complexes::NullaryExpr(
          n + 1, [&](Index j) { return body->center() + body->point(double(j) / n).first; }));
    }
    return out;
  }

  // A row for each body: U and the force; Omega, the torque and the power. Then the far velocity,
  // the speed and the error.
  auto solve(const Request& request) {
    require(gap().width > 0, "The bodies overlap.");
    solve_instant(world_, bodies_, gaps_, request, instant_);
    ComplexRows vectors(bodies_.size(), 2);
    RealRows numbers(bodies_.size(), 3);
    for (Index k = 0; k < vectors.rows(); ++k) {
      const Body& body = *bodies_[k];
      vectors.row(k) << body.velocity, body.exerted.force;
      numbers.row(k) << body.angular_velocity, body.exerted.torque, instant_.power[k];
    }
    return std::tuple(vectors, numbers, instant_.far_velocity, instant_.speed,
                      instant_.error / instant_.ease);
  }

  // With its error.
  std::pair<std::unique_ptr<SceneField>, double> field(const Request& request) {
    solve(request);
    return {std::make_unique<SceneField>(world_, bodies_, instant_, request.tol), instant_.error};
  }

 private:
  World world_;
  std::vector<std::unique_ptr<Body>> owned_;
  Bodies bodies_;
  std::vector<Gap> gaps_;
  Instant instant_;
};

// In the body's own axes. A shape is scaled about a_0, and a curve about its centroid.
Complexes centroids(const Outlines& outlines) {
  if (outlines.curves) {
    Contour contour(outlines.curves->layout);
    return Complexes::NullaryExpr(outlines.curves->points.rows(), [&](Index k) {
      return checkpoint(), outlines.curves->load(k, contour), contour.centroid;
    });
  }
  CentroidWorkspace workspace;
  return Complexes::NullaryExpr(outlines.shapes.rows(), [&](Index k) -> Complex {
    const Complexes shape = outlines.shapes.row(k);
    const double factor = outlines.area > 0 ? std::sqrt(outlines.area / shape_area(shape)) : 1;
    return shape[1] + factor * (workspace.centroid(shape) - shape[1]);
  });
}

}  // namespace

void bind_scenes(py::module_& module) {
  py::enum_<Role>(module, "Role")
      .value("free", Role::kFree)
      .value("held", Role::kHeld)
      .value("enclosure", Role::kEnclosure);
  py::class_<World>(module, "World").def(py::init<std::vector<double>, double, double>());
  py::class_<Request>(module, "Request").def(py::init<double, bool, Index, Index, int>());
  py::class_<Schedule>(module, "Schedule")
      .def(py::init<double, double, double, Index, double, double, double, double>(), py::kw_only(),
           py::arg("start"), py::arg("duration"), py::arg("span"), py::arg("nodes"),
           py::arg("speed"), py::arg("share"), py::arg("contact"), py::arg("repulsion"));
  py::class_<Member>(module, "Member")
      .def(py::init(
          [](Role role, bool rigid, Complex at, double heading, Complex force, double torque) {
            return Member{role, rigid, at, heading, {force, torque}};
          }));
  py::class_<Outlines>(module, "Outlines")
      .def(py::init([](ComplexRows shapes, ComplexRows rates, std::optional<Contours> curves,
                       Membrane membrane, Slips slips, double area) {
        return Outlines{std::move(shapes),
                        std::move(rates),
                        std::move(curves),
                        membrane,
                        slips.first,
                        slips.second,
                        area};
      }))
      .def("centroids", centroids, Computing());
  py::class_<Gap>(module, "Gap")
      .def_readonly("body", &Gap::body)
      .def_readonly("other", &Gap::other)
      .def_readonly("width", &Gap::width)
      .def_readonly("radius", &Gap::radius);
  py::class_<SceneField>(module, "SceneField")
      .def(
          "velocity",
          [](const SceneField& field, ComplexesIn z, int threads) {
            return at_points(z, threads, 10, [&](Complex x) { return field.at(x).velocity; });
          },
          Computing())
      .def(
          "stream_function",
          [](const SceneField& field, ComplexesIn z, int threads) {
            return at_points(z, threads, 50, [&](Complex x) { return field.stream_function(x); });
          },
          Computing())
      .def(
          "pressure_and_vorticity",
          [](const SceneField& field, ComplexesIn z, int threads) {
            return at_points(z, threads, 10,
                             [&](Complex x) { return -4.0 * std::conj(field.at(x).slope); });
          },
          Computing());
  py::class_<Stage>(module, "Stage")
      .def(py::init<World, const std::vector<Member>&, const OutlineRows&, double, double>())
      .def("gap", &Stage::gap)
      .def("outlines", &Stage::outlines, Computing())
      .def("solve", &Stage::solve, Computing())
      .def("field", &Stage::field, Computing());
  py::class_<Stepper>(module, "Stepper")
      .def(py::init<World, std::vector<Member>, const Schedule&, const Request&>())
      .def("propose", &Stepper::propose)
      .def("advance", &Stepper::advance, Computing())
      .def("poses", &Stepper::poses)
      .def("shift_origin", &Stepper::shift_origin)
      .def_readonly("time", &Stepper::time)
      .def_readonly("work", &Stepper::work)
      .def_readonly("errors", &Stepper::errors)
      .def_readonly("length", &Stepper::length)
      .def_readonly("contact", &Stepper::contact)
      .def_readonly("closest", &Stepper::closest)
      .def_readonly("repelled", &Stepper::repelled);
}

}  // namespace amoeboid
