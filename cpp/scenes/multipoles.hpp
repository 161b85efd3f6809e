// The flows between bodies that lie well apart, by the fast multipole method.
//
// About any centre a flow is u = phi - z conj phi' - conj psi. Outside a disc of sources, phi is
// c log z plus a series in 1 / z, and psi is -conj(c) log z plus another.
#pragma once

#include "scenes/world.hpp"

namespace amoeboid {

class Multipoles {
 public:
  // It holds while no body moves or is refined.
  Multipoles(const Bodies& bodies, double tol, int threads);

  // The other bodies whose flows this leaves out at a body.
  const std::vector<Index>& neighbours(Index body) const { return neighbours_[body]; }
  // Adds the flows of all the rest, from the sources that the bodies have last emitted. The series
  // are shorter if they may leave an `error` above the tolerance.
  void add(const std::vector<Index>& starts, double error, std::vector<Stream>& out) const;

 private:
  // A row for each power of z over the radius; the columns are phi and psi.
  using Series = Eigen::Matrix<Complex, Eigen::Dynamic, 2, Eigen::RowMajor>;
  struct Disc {
    Complex center;
    double radius;
    Index parent, children;  // The first of two, or 0 for a single body.
    std::vector<Index> bodies, far;
  };

  void split(Index disc);
  void pair(Index a, Index b);
  Index order_for(double ratio) const;
  void expand(const Disc& disc, Series& out) const;
  void gather(Index disc) const;
  void receive(Index disc) const;
  void evaluate(Index disc, Stream* out) const;
  template <class Work>
  void for_each_disc(size_t depth, Work work) const;

  const Bodies& bodies_;
  double tol_;
  int threads_;
  mutable double error_ = 0;
  mutable Index order_ = 0;
  RealRows binomials_;
  std::vector<Disc> discs_;
  std::vector<Index> depths_;  // The first disc of each, and the end.
  std::vector<int> levels_;
  std::vector<std::vector<Index>> neighbours_;
  // Row 0 of an outgoing series holds the factors of the logarithms.
  mutable std::vector<Series> outgoing_, incoming_;
};

}  // namespace amoeboid
