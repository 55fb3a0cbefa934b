#include <algorithm>
#include <queue>
#include <utility>

#include "geometry/curve/arc_search.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double loose_diameter_tolerance = 1e-6;

/// The convex hull, counter-clockwise, by Andrew's monotone chain.
std::vector<Point> convex_hull(std::vector<Point> points) {
  std::ranges::sort(points, {}, [](Point z) { return std::pair(z.real(), z.imag()); });
  std::vector<Point> hull;
  for (int side = 0; side < 2; ++side, std::ranges::reverse(points)) {
    const std::size_t start = hull.size();
    for (const Point z : points) {
      while (hull.size() > start + 1 && cross(hull.back() - hull.end()[-2], z - hull.back()) <= 0) {
        hull.pop_back();
      }
      hull.push_back(z);
    }
    hull.pop_back();
  }
  return hull;
}

/// Replaces `ends` by any two of `points` that are farther apart, by rotating calipers.
void widen_by_hull(std::array<Point, 2>& ends, std::vector<Point> points) {
  const std::vector<Point> hull = convex_hull(std::move(points));
  const auto at = [&](std::size_t i) { return hull[i % hull.size()]; };
  const auto consider = [&](Point a, Point b) {
    if (std::norm(a - b) > std::norm(ends[0] - ends[1])) ends = {a, b};
  };
  for (std::size_t i = 0, j = 1; i < hull.size(); ++i) {
    j = std::max(j, i + 1);
    for (consider(at(i), at(j)); j == i + 1 || cross(at(i + 1) - at(i), at(j + 1) - at(j)) > 0;) {
      consider(at(i), at(++j));
    }
  }
}

/// The diameter from convex hulls of ever finer polygons. It is for a path with thousands of tips,
/// where branch and bound would keep too many pairs of arcs.
double diameter_by_hulls(ArcTree& path) {
  std::vector<Arc*> arcs{&path.root()};
  std::array<Point, 2> ends{};
  for (bool finer = true; finer;) {
    std::vector<Point> points;
    for (const Arc* arc : arcs) points.insert(points.end(), {arc->from->z, arc->to->z});
    widen_by_hull(ends, std::move(points));
    const double best = magnitude(ends[0] - ends[1]);
    const Point centre = (ends[0] + ends[1]) / 2.0;
    const auto farthest = [&](const Arc* arc) {
      return std::max(magnitude(arc->from->z - centre), magnitude(arc->to->z - centre)) +
             arc->chord_error;
    };
    const double radius = farthest(std::ranges::max(arcs, {}, farthest));
    finer = false;
    for (Arc* arc : std::exchange(arcs, {})) {
      if (farthest(arc) + radius < best) continue;  // the triangle inequality
      if (2 * arc->chord_error <= loose_diameter_tolerance * best || arc->is_too_short_to_split()) {
        arcs.push_back(arc);
        continue;
      }
      for (Arc* half : path.halves(*arc)) arcs.push_back(half);
      finer = true;
    }
  }
  return magnitude(ends[0] - ends[1]);
}

}  // namespace

double path_diameter(ArcTree& path) {
  struct Pair {
    double bound;
    Arc* a;
    Arc* b;
    bool operator<(const Pair& other) const { return bound < other.bound; }
  };
  constexpr int max_strict_splits = 4000;  // after this many splits, the looser tolerance applies
  constexpr std::size_t max_pairs = 1 << 18;
  double best = 0;
  std::priority_queue<Pair> open;
  const auto consider = [&](Arc* a, Arc* b) {
    const double ends =
        std::sqrt(std::max({std::norm(a->from->z - b->from->z), std::norm(a->from->z - b->to->z),
                            std::norm(a->to->z - b->from->z), std::norm(a->to->z - b->to->z)}));
    best = std::max(best, ends);
    if (ends + a->chord_error + b->chord_error > best)
      open.push({ends + a->chord_error + b->chord_error, a, b});
  };
  consider(&path.root(), &path.root());
  for (int splits = 0; !open.empty(); ++splits) {
    auto [bound, a, b] = open.top();
    if (bound <= best * (1 + (splits < max_strict_splits ? 1e-13 : loose_diameter_tolerance)))
      break;
    if (open.size() > max_pairs) return std::max(best, diameter_by_hulls(path));
    open.pop();
    if (a->chord_error < b->chord_error) std::swap(a, b);
    const auto [first, second] = path.halves(*a);
    if (a == b) {
      consider(first, first);
      consider(first, second);
      consider(second, second);
    } else {
      consider(first, b);
      consider(second, b);
    }
  }
  return best;
}

}  // namespace mfsweep::geometry
