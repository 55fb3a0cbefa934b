#pragma once

#include <limits>

#include "geometry/curve/arc_tree.hpp"

/// Branch-and-bound searches over a whole closed path. Points and lengths are in the tree's unit.
namespace mfsweep::geometry {

struct NearestPoint {
  double t = 0;
  double distance = 0;
};

/// The path's point nearest to z. If none is nearer than `within`, the distance is `within`.
NearestPoint nearest_point(ArcTree& path, Point z,
                           double within = std::numeric_limits<double>::infinity());

/// How often the path goes round z, counter-clockwise.
int winding_number(ArcTree& path, Point z);

/// The t of each point at which the path crosses or touches the ray from 0 through `direction`.
std::vector<double> ray_crossings(ArcTree& path, Point direction);

/// The largest distance between two points: to 1e-13, or to 1e-6 if the width is nearly constant.
double path_diameter(ArcTree& path);

/// The length of a path with no offset and no cusp.
double path_length(ArcTree& path);

/// Whether `other` comes within `tolerance` of `boundary`, which has no offset and no cusp.
bool paths_meet(ArcTree& boundary, ArcTree& other, double tolerance);

/// A sufficient test for a star-shaped boundary: arg z makes one turn, with |z|² (arg z)′ above
/// `min_rate`. It returns false without trying unless the series has few modes and some are high,
/// since only there is the search for intersections slow.
bool is_provably_star_shaped(std::span<const Mode> modes, ArcTree& boundary, double min_rate = 0);

/// Whether two separate stretches of such a boundary come within `tolerance` of each other.
bool meets_itself(ArcTree& boundary, double tolerance);

}  // namespace mfsweep::geometry
