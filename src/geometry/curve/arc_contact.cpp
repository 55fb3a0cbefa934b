#include <algorithm>
#include <numbers>

#include "geometry/curve/arc_search.hpp"
#include "geometry/curve/roots.hpp"

namespace mfsweep::geometry {
namespace {

/// Whether the chords of two arcs are farther apart than `gap`.
bool chords_apart(const Arc& a, const Arc& b, double gap) {
  const double centres = magnitude(a.from->z + a.to->z - b.from->z - b.to->z) / 2;
  if (centres > gap + (a.length + b.length) / 2) return true;
  const auto straddles = [](const Arc& line, const Arc& other) {
    const Point chord = line.to->z - line.from->z;
    return (cross(chord, other.from->z - line.from->z) < 0) !=
           (cross(chord, other.to->z - line.from->z) < 0);
  };
  return a.chord_distance(b.from->z) > gap && a.chord_distance(b.to->z) > gap &&
         b.chord_distance(a.from->z) > gap && b.chord_distance(a.to->z) > gap &&
         !(straddles(a, b) && straddles(b, a));
}

/// Looks for contact between the arcs of a wall and those of a path, which may be the wall itself.
class ContactSearch {
 public:
  ContactSearch(ArcTree& wall, ArcTree& path, double tolerance)
      : wall_(wall), path_(path), tolerance_(tolerance) {}

  bool meet(Arc& wall, Arc& path) {
    if (&wall == &path) {
      if (wall.is_nearly_straight || wall.is_too_short_to_split()) return false;
      const auto [first, second] = wall_.halves(wall);
      return meet(*first, *first) || meet(*second, *second) || meet(*first, *second);
    }
    if (chords_apart(wall, path, wall.chord_error + path.chord_error + tolerance_)) return false;
    if (wall.is_nearly_straight && path.is_nearly_straight) {
      if (&wall_ == &path_ && are_neighbours(wall, path)) return false;
      if (path.length <= wall.length) return straight_arcs_meet(wall, path);
    }
    const bool splits_wall = wall.length >= path.length;
    if (splits_wall ? wall.is_too_short_to_split() : path.is_too_short_to_split()) return true;
    const auto [first, second] = splits_wall ? wall_.halves(wall) : path_.halves(path);
    return splits_wall ? meet(*first, path) || meet(*second, path)
                       : meet(wall, *first) || meet(wall, *second);
  }

 private:
  /// A point's signed distance from the wall, and its rate of change along the path.
  struct Gap {
    double size;
    double slope;
  };

  static bool are_neighbours(const Arc& a, const Arc& b) {
    const double centres = (a.from->t + a.to->t - b.from->t - b.to->t) / 2;
    const double apart = std::abs(std::remainder(centres, 2 * std::numbers::pi));
    return apart - (a.width() + b.width()) / 2 <= std::max(a.width(), b.width());
  }

  /// The Gap of `point`, by Newton's method for the foot of its perpendicular, which lies on the
  /// arc `wall` or close to it.
  [[nodiscard]] Gap gap(const Arc& wall, const Knot& point) const {
    constexpr int max_steps = 10;
    const Point chord = wall.to->z - wall.from->z;
    double t = wall.from->t + wall.width() * dot(point.z - wall.from->z, chord) / dot(chord, chord);
    for (int step = 1;; ++step) {
      const auto [z, first, second, third] = wall_.series(t);
      const Point away = point.z - z;
      const double squared = dot(first, first);
      const double change = dot(away, first) / std::max(squared - dot(away, second), squared / 4);
      if (std::abs(change) < 1e-8 * wall.width() || step == max_steps) {
        const Point tangent = first + change * second;
        return {cross(first, away) / std::sqrt(squared),
                cross(tangent, point.velocity) / magnitude(tangent)};
      }
      t += change;
    }
  }

  /// True if two nearly straight arcs come within the tolerance. It finds the minimum of their
  /// distance, since bisection would need a million arcs to separate curves that are 1e-12 apart.
  [[nodiscard]] bool straight_arcs_meet(const Arc& wall, const Arc& path) const {
    const Gap start = gap(wall, *path.from);
    const Gap end = gap(wall, *path.to);
    const double side = start.size < 0 ? -1 : 1;
    if (side * start.size <= tolerance_ || side * end.size <= tolerance_) return true;
    if (side * start.slope >= 0 || side * end.slope <= 0) return false;
    const double nearest =
        bracketed_root([&](double t) { return gap(wall, path_.knot(t)).slope; }, path.from->t,
                       path.to->t, start.slope, end.slope, 1e-7 * path.width());
    return side * gap(wall, path_.knot(nearest)).size <= tolerance_;
  }

  ArcTree& wall_;
  ArcTree& path_;
  double tolerance_;
};

}  // namespace

bool paths_meet(ArcTree& boundary, ArcTree& other, double tolerance) {
  return ContactSearch(boundary, other, tolerance).meet(boundary.root(), other.root());
}

bool is_provably_star_shaped(std::span<const Mode> modes, ArcTree& boundary, double min_rate) {
  constexpr int few = 64;
  if (modes.size() > few || modes.back().k - modes.front().k < 2 * few) return false;
  // |z|² (arg z)′ = Im(conj z z′) = Σ (j + k)/2 conj(c_j) c_k e^{i(k − j)t}
  const double unit = boundary.unit();
  std::vector<Mode> rate;
  for (const auto& [j, a] : modes) {
    for (const auto& [k, b] : modes) {
      rate.push_back({k - j, (j + k) / 2.0 * std::conj(a / unit) * (b / unit)});
    }
  }
  ArcTree path(rate, 1);
  const double margin = min_rate + 1e-11 * radius_bound(rate);  // far above the rounding
  return nearest_point(path, 0, margin).distance >= margin && winding_number(boundary, 0) == 1;
}

bool meets_itself(ArcTree& boundary, double tolerance) {
  return paths_meet(boundary, boundary, tolerance);
}

}  // namespace mfsweep::geometry
