#include "geometry/boundary/side_finder.hpp"

#include <algorithm>
#include <numbers>

#include "geometry/curve/arc_search.hpp"
#include "geometry/placement/placement.hpp"

namespace mfsweep::geometry {

BoundarySide circle_side(double ratio) {
  if (std::abs(ratio - 1) <= 2 * boundary_thickness) return BoundarySide::on;
  return ratio < 1 ? BoundarySide::inside : BoundarySide::outside;
}

ArcTree& SideFinder::tree() {
  constexpr int points_per_tree = 4096;  // each may add a few KiB to it
  if (asked_++ % points_per_tree == 0) tree_ = std::make_unique<ArcTree>(shape_.modes());
  return *tree_;
}

BoundarySide SideFinder::operator()(Point z) {
  const double ratio = std::abs(z) / radius_bound_;
  if (shape_.is_circle() || ratio > 1.001) return circle_side(ratio);
  ArcTree& path = tree();
  const Point point = z / path.unit();
  const double margin = boundary_thickness * shape_.diameter() / path.unit();
  if (nearest_point(path, point, margin).distance < margin) return BoundarySide::on;
  return winding_number(path, point) != 0 ? BoundarySide::inside : BoundarySide::outside;
}

double SideFinder::nearest_parameter(Point z) {
  if (shape_.is_circle()) return std::arg(z) + (std::arg(z) < 0 ? 2 * std::numbers::pi : 0);
  // From farther than this, doubles could not tell the boundary's points apart.
  constexpr double farthest = 1e8;
  ArcTree& path = tree();
  return nearest_point(path, z / std::max(path.unit(), std::abs(z) / farthest)).t;
}

}  // namespace mfsweep::geometry
