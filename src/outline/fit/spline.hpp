#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::outline {

/// The indices at which a closed polygon turns by more than this many degrees.
std::vector<std::size_t> find_corners(std::span<const Point> points, double corner_angle);

/// The closed cubic spline through distinct points, by chord length, broken at `corners`. Beside a
/// corner it is a parabola, and between neighbouring corners a straight line. Returns a polygon
/// through every point that stays within `chord_error` of it, with steps of about `longest_step` at
/// most.
std::vector<Point> trace_spline(std::span<const Point> points, std::span<const std::size_t> corners,
                                double chord_error, double longest_step);

/// For each point, the largest distance of that spline from the chord to the next point.
std::vector<double> spline_bulges(std::span<const Point> points,
                                  std::span<const std::size_t> corners);

/// The indices of the first and the last point of a side.
using SideEnds = std::pair<std::size_t, std::size_t>;

struct SplineBreaks {
  std::vector<std::size_t> points{};  ///< the corners and the ends of flat sides, in order
  std::vector<SideEnds> flat{};  ///< flat sides that breaks at the corners alone would leave bent
  std::optional<SideEnds> ambiguous{};  ///< the most bent side left that may be meant as flat
};

/// Chooses where to break the spline through `points`, which have the diameter 1, so that flat
/// sides stay flat. The breaks are just the corners, unless a long flat side would bulge by more
/// than `tolerance`.
SplineBreaks break_at_flat_sides(std::span<const Point> points,
                                 std::span<const std::size_t> corners, double tolerance);

}  // namespace mfsweep::outline
