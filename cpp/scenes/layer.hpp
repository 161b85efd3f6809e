// The flow that leaves one outline, at any point of the fluid up to the outline itself.
#pragma once

#include <optional>

#include "curves/mesh.hpp"
#include "scenes/sources.hpp"

namespace amoeboid {

// Of each panel it reads the start, the offset, the slope and the miss, and these two fields.
inline constexpr Index kForceField = 0, kVelocityField = 1;
// Gauss's rule on a chord serves every point outside this ellipse.
inline constexpr double kChordReach = 2.4;

// The flow at a point, and its stream function if that is wanted.
struct Reading : Stream {
  std::optional<double> stream_function;

  Reading blank() const { return {{}, stream_function ? std::optional(0.0) : std::nullopt}; }
  void add(double factor, const Reading& other) {
    Stream::add(factor, other);
    if (stream_function) *stream_function += factor * *other.stream_function;
  }
};

// Places are measured from the body's centre, along the lab's axes.
class Layer {
 public:
  // An `enclosure` has the fluid inside.
  Layer(std::vector<Panel> panels, const Quadrature& rules, bool enclosure);
  Layer(Layer&&) = default;

  // These add to `out`. The first returns false if z is not on the fluid's side.
  bool add(Complex z, Reading& out) const;
  void add_image(Complex z, double wall, Reading& out) const;
  const Sources& sources() const { return sources_; }

 private:
  // A sum over the panels, each halved until it is far from `seen`: z, or its mirror image.
  struct Walk {
    Complex z, seen;
    const double* wall;
    bool stops;  // At a panel that z all but touches.
    Reading sum;
    Complex arm{};  // From the last source to the point, and its angle, which has no jumps.
    double angle = 0;
    int crossings = 0;
    const Panel* touched = nullptr;
    double parameter = 0, distance = HUGE_VAL;
    Sources part{};

    void add(const Sources& sources, Index first, Index count);
  };

  void sample(const Chord& chord, Index first, Sources& out) const;
  Walk walk(Complex z, const double* wall, bool stops, const Reading& like) const;
  void descend(const Chord& chord, Walk& walk) const;
  double margin(const Panel& panel) const;

  std::vector<Panel> panels_;
  std::vector<Chord> chords_;
  const Quadrature* rules_;
  double outward_, reach_ = 0, far_ = 0;
  Sources sources_;
};

}  // namespace amoeboid
