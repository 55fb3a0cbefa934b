#include <algorithm>
#include <vector>

#include "geometry/boundary/boundary.hpp"
#include "geometry/boundary/side_tree.hpp"
#include "geometry/curve/arc_search.hpp"
#include "geometry/placement/placement.hpp"

namespace mfsweep::geometry {
namespace {

bool curves_meet(const Boundary& larger, const Boundary& smaller, double tolerance) {
  // The smaller curve's series, about the larger one's own origin.
  std::vector<Mode> modes = smaller.curve()->modes();
  for (Mode& mode : modes) mode.c *= smaller.rotation() * std::conj(larger.rotation());
  modes.push_back({0, larger.to_own(smaller.centre())});
  ArcTree wall(larger.curve()->modes());
  ArcTree path(modes, wall.unit());
  return paths_meet(wall, path, tolerance / wall.unit());
}

bool polygons_meet(const SideTree& a, const SideTree& b, double tolerance) {
  return a.any_side_in(b.box().widened(tolerance), [&](Index i) {
    return b.any_side_in(a[i].box().widened(tolerance),
                         [&](Index j) { return arcs_meet(a[i], b[j], tolerance); });
  });
}

/// Looks for contact between a smooth wall and the sides of a polygon.
class SideContactSearch {
 public:
  SideContactSearch(const Boundary& smooth, const SideTree& sides, double tolerance)
      : smooth_(smooth), path_(smooth.curve()->modes()), sides_(sides), tolerance_(tolerance) {}

  bool meet() { return meet(path_.root()); }

 private:
  [[nodiscard]] Point in_scene(Point z) const { return smooth_.to_scene(z * path_.unit()); }

  bool meet(Arc& arc) {
    const Point middle = in_scene((arc.from->z + arc.to->z) / 2.0);
    const double radius = arc.length / 2 * path_.unit() + 2 * tolerance_;
    if (sides_.nearest(middle, radius).distance >= radius) return false;
    const bool is_flat = arc.is_nearly_straight && arc.chord_error <= 1e-6;
    if (is_flat || arc.is_too_short_to_split()) {
      return sides_.any_side_in(Box{middle, middle}.widened(radius),
                                [&](Index j) { return flat_arc_meets(arc, sides_[j]); });
    }
    const auto [first, second] = path_.halves(arc);
    return meet(*first) || meet(*second);
  }

  /// Along so flat an arc, the distance from a point or a circle has one turning point at most.
  [[nodiscard]] bool flat_arc_meets(const Arc& arc, const CircularArc& side) const {
    const auto point = [&](double t) { return in_scene(path_.knot(t).z); };
    // The ends, and between them the turning point of a function with this gradient.
    const auto turns = [&](const auto& gradient) {
      const auto slope = [&](const Knot& knot) {
        return dot(gradient(in_scene(knot.z)), smooth_.rotation() * knot.velocity);
      };
      const double start = slope(*arc.from);
      const double end = slope(*arc.to);
      if ((start < 0) == (end < 0)) return std::vector{arc.from->t, arc.to->t};
      const double turn = bracketed_root([&](double t) { return slope(path_.knot(t)); },
                                         arc.from->t, arc.to->t, start, end, 1e-17);
      return std::vector{arc.from->t, turn, arc.to->t};
    };
    for (const double t : turns([&](Point z) { return z - side.from(); })) {
      if (magnitude(point(t) - side.from()) <= tolerance_) return true;
    }
    return side.is_met_by(point, turns([&](Point z) { return side.level_gradient(z); }),
                          tolerance_);
  }

  const Boundary& smooth_;
  ArcTree path_;
  const SideTree& sides_;
  double tolerance_;
};

}  // namespace

bool boundaries_meet(const Boundary& a, const Boundary& b) {
  if (!a.outer_box().overlaps(b.outer_box())) return false;
  const double tolerance = boundary_thickness * std::max(a.diameter(), b.diameter());
  if (a.sides() != nullptr && b.sides() != nullptr)
    return polygons_meet(*a.sides(), *b.sides(), tolerance);
  if (a.sides() != nullptr) return SideContactSearch(b, *a.sides(), tolerance).meet();
  if (b.sides() != nullptr) return SideContactSearch(a, *b.sides(), tolerance).meet();
  return a.diameter() >= b.diameter() ? curves_meet(a, b, tolerance) : curves_meet(b, a, tolerance);
}

}  // namespace mfsweep::geometry
