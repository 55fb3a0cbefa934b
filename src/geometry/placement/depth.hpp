#pragma once

#include <optional>
#include <vector>

#include "geometry/placement/placement.hpp"

namespace mfsweep::geometry {

/// The sign of a depth: 1 for the exterior problem, −1 in a cavity.
inline double depth_sign(Problem problem) { return problem == Problem::exterior ? 1 : -1; }

/// Past this, e^d leaves the range of doubles.
inline constexpr double max_continuation_depth = 700;

/// The radius of the circle that has the boundary's area. Under Placement::circle, the sources lie
/// at 1 − d times this radius. That d only names the circle: it is no depth, and may have either
/// sign.
double area_radius(const Curve& shape);

/// The modes of z(t + id).
std::vector<Mode> continued_modes(const Curve& shape, double depth);

/// The depth nearest 0, of the problem's sign, at which the auxiliary curve has this size. The
/// curve there may be invalid.
std::optional<double> depth_of_size(const Curve& shape, const AuxFamily& family, double size);

}  // namespace mfsweep::geometry
