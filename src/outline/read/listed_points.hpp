// The points in the order of a file, and the steps between them.

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::outline {

struct ListedPoint {
  Point z;
  std::size_t line = 0;
  bool after_gap = false;    ///< a blank line, a comment or a title comes before it
  bool after_title = false;  ///< a row that is no point comes before it
};

using PointSpan = std::span<const ListedPoint>;

/// Points nearer than this share of the outline's size are one point.
inline constexpr double same_point_tolerance = 1e-9;

inline double distance_between(const ListedPoint& a, const ListedPoint& b) {
  return std::abs(a.z - b.z);
}
inline double closing_step(PointSpan points) {
  return distance_between(points.back(), points.front());
}

std::vector<Point> positions(PointSpan points);

/// The diagonal of the box around the points.
double extent_of(PointSpan points);

/// The index of the point that ends the longest step; 0 if there is no step.
std::size_t longest_step_end(PointSpan points);
double longest_step(PointSpan points);

/// Whether the first point is far from both its neighbours, for the steps between the others.
bool first_point_is_outlier(PointSpan points);

/// The index at which the listing returns to within `merge_distance` of its first point, or 0 if it
/// does not do so before its last point. A spur at the first point, up to the size `spur`, is no
/// return.
std::size_t return_to_start(PointSpan points, double merge_distance, double spur = 0);

}  // namespace mfsweep::outline
