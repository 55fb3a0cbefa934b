
#include <algorithm>
#include <cmath>
#include <functional>

#include "outline/fit/polygon_path.hpp"

namespace mfsweep::outline {
namespace {

/// Cuts off loops that share no edge. The longest goes first, since that removes the loops inside
/// it.
void cut_loops(const PolygonPath& path, std::vector<PolygonPath::Intersection> intersections,
               SimplePolygon& outline) {
  const std::vector<Point>& points = path.vertices();
  const std::size_t n = points.size();
  for (PolygonPath::Intersection& intersection : intersections) {
    if (2 * intersection.loop <= path.length()) continue;
    std::swap(intersection.edges.first, intersection.edges.second);
    intersection.loop = path.length() - intersection.loop;
  }
  std::ranges::stable_sort(intersections, std::greater{}, &PolygonPath::Intersection::loop);
  std::vector<bool> edge_taken(n);
  std::vector<std::optional<Point>> moved_to(n);
  for (const PolygonPath::Intersection& intersection : intersections) {
    const auto [first, last] = intersection.edges;
    if (edge_taken[first] || edge_taken[last]) continue;
    edge_taken[first] = true;
    for (std::size_t i = first; i != last;) {
      i = (i + 1) % n;
      edge_taken[i] = true;
      moved_to[i] = intersection.z;
      if (points[i] != intersection.z) outline.cut.push_back(points[i]);
    }
  }
  std::vector<Point>& kept = outline.kept;
  kept.clear();
  for (std::size_t i = 0; i < n; ++i) {
    const Point z = moved_to[i].value_or(points[i]);
    if (kept.empty() || z != kept.back()) kept.push_back(z);
  }
  if (kept.back() == kept.front()) kept.pop_back();
}

}  // namespace

std::optional<SimplePolygon> remove_loops(std::span<const Point> points) {
  SimplePolygon outline{.kept = in_standard_order(points)};
  constexpr int max_rounds = 32;
  for (int round = 0; round < max_rounds && outline.kept.size() >= 3; ++round) {
    const PolygonPath path(outline.kept);
    const std::size_t too_many = 4 * points.size() + 64;
    std::vector<PolygonPath::Intersection> intersections = path.self_intersections(0, too_many);
    if (intersections.size() == too_many) break;
    if (!intersections.empty()) {
      cut_loops(path, std::move(intersections), outline);
      continue;
    }
    // A loop that holds much of the area is a part of the body, however thin that is.
    const double area = std::abs(polygon_area(outline.kept));
    if (!(std::abs(std::abs(polygon_area(points)) - area) < 0.1 * area)) break;
    const double diameter = diameter_of_points(outline.kept);
    for (const Point z : outline.cut) {
      const double reach = std::abs(path.signed_distance(z)) / diameter;
      if (reach < outline.reach) continue;
      outline.reach = reach;
      outline.farthest = z;
    }
    return outline;
  }
  return std::nullopt;
}

}  // namespace mfsweep::outline
