// Measured outlines: closed polygons, and the smooth curves that stand for them.
//
// A curve is z(u) = sum of z_k exp(iku) for k = -K, ..., K, and is given by these harmonics.
#pragma once

#include "support/types.hpp"

namespace amoeboid {

// The harmonics of a polygon whose points have these u, which rise from 0 to less than 2 pi.
Complexes polygon_harmonics(ComplexesIn points, RealsIn labels, Index highest);

// A curve at evenly spaced u, as many as `out` holds: a power of two above 2K. With `tangent`,
// dz/du instead.
void sample_curve(ComplexesIn harmonics, bool tangent, ComplexesOut out);

// A counter-clockwise polygon with a chord across the mouth of each creek narrower than `width`.
// The narrow mouth of a wide bay is opened to `width` instead: cutting the bay off would make the
// outline jump from one frame to the next.
Complexes fill_creeks(ComplexesIn points, double width);

// The width of the narrowest neck, creek or hairpin of a polygon with short sides, or 0 if it
// crosses itself. Widths above `enough` are not looked for.
double narrowest_gap(ComplexesIn points, double enough);

// The same polygon with points added along its sides, so that none is longer than `longest`.
Complexes subdivide(ComplexesIn points, double longest);

// 255 in each pixel whose centre, at whole x and y, lies inside a polygon.
using Mask = Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
Mask rasterize(ComplexesIn points, Index rows, Index columns);

// The largest distance from a vertex of either polygon to the other polygon.
double largest_distance(ComplexesIn a, ComplexesIn b);

// For each point, the number of the polygon's nearest side, and how far away it is.
std::pair<Reals, Reals> nearest_sides(ComplexesIn points, ComplexesIn polygon);

}  // namespace amoeboid
