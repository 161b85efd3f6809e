// What remains of the flow in a channel after its first image in each wall.
//
// The walls are y = +-1/2 here. With W = psi + z phi', a wave (phi, W) = (a, b) exp(+-ikz) comes
// back from the wall that it meets as the conjugate of T (a, b), T = exp(-k) [[k, 1], [1 + k^2,
// k]]. All later reflections sum to a geometric series, and an integral over k.
#pragma once

#include "scenes/sources.hpp"

namespace amoeboid {

class Channel {
 public:
  // So many widths along the channel, a disturbance has died away to rounding.
  static constexpr double kRange = 8;

  // Columns for phi, W and phi'. The waves that fade upwards come above those that fade downwards.
  struct Waves {
    Eigen::MatrixXcd terms;
    Complex uniform;
  };

  // For points that lie within `length` of their sources along it, and within `height` across.
  Channel(double width, double length, double height, double tol);

  // A column of exp(ikz) for each point, above one of exp(-ikz). Each x is measured from the
  // body's centre, and each y from the axis.
  Eigen::MatrixXcd table(ComplexesIn points) const;
  Waves remainder(const Sources& sources, double center_y, const Eigen::MatrixXcd& table) const;
  // Adds waves as they are seen from a centre that lies `shift` further along.
  void add_shifted(const Waves& waves, double shift, Waves& out) const;
  Stream at(const Waves& waves, double y, const Complex* column) const;

  double stream_function(const Waves& waves, Complex z, const Complex* column) const;

 private:
  void set_column(Complex z, Complex* column) const;

  double width_, panel_width_;
  Reals k_;
  Eigen::MatrixXd same_, opposite_;  // A row of four entries of a matrix for each k, weighted.
  Complex uniform_[2];               // That belongs to c = 1, and to c = i.
};

}  // namespace amoeboid
