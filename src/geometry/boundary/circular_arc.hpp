#pragma once

#include <span>
#include <vector>

#include "geometry/boundary/box.hpp"
#include "geometry/curve/roots.hpp"

namespace mfsweep::geometry {

/// A circular arc or a straight segment. Its parameter s runs from 0 to 1 at a constant speed. No
/// formula uses the circle's centre, so a nearly straight arc loses no digits.
class CircularArc {
 public:
  /// `bulge` is the angle from the arc to its chord at `from`, in radians, with |bulge| < π. The
  /// arc lies to the right of the chord if it is positive. `chord` is given apart from the ends, as
  /// it keeps its digits when the arc is moved.
  CircularArc(Point from, Point chord, double bulge);

  [[nodiscard]] Point from() const { return from_; }
  [[nodiscard]] Point to() const { return from_ + chord_; }
  [[nodiscard]] double length() const { return length_; }
  /// Positive where the arc turns left.
  [[nodiscard]] double curvature() const { return 2 * bulge_ / length_; }
  /// The area between the arc and its chord, with the sign of the bulge.
  [[nodiscard]] double segment_area() const;
  [[nodiscard]] Box box() const;

  /// z(s), or its derivative of the given order.
  [[nodiscard]] Point at(double s, int order = 0) const;

  /// The s of the arc's point that is nearest to z.
  [[nodiscard]] double nearest(Point z) const;
  [[nodiscard]] double distance(Point z) const;
  [[nodiscard]] double farthest_distance(Point z) const;
  /// The change in arg(z(s) − z) along the arc, for a z that is not on it.
  [[nodiscard]] double angle_seen_from(Point z) const;

  /// A function that is 0 on the arc's whole circle, and near it is the distance to its left.
  [[nodiscard]] double level(Point z) const;
  [[nodiscard]] Point level_gradient(Point z) const;
  /// 0, then each s at which `other.level` turns along this arc, and then 1.
  [[nodiscard]] std::vector<double> level_turns(const CircularArc& other) const;

  /// True if `path(t)` crosses this arc, or comes within `tolerance` of it at one of the `turns`.
  /// Between those, level(path(t)) must be monotone.
  template <class Path>
  [[nodiscard]] bool is_met_by(const Path& path, std::span<const double> turns,
                               double tolerance) const {
    const auto level_at = [&](double t) { return level(path(t)); };
    double before = 0;
    for (std::size_t i = 0; i < turns.size(); ++i) {
      const Point z = path(turns[i]);
      if (distance(z) <= tolerance) return true;
      const double here = level(z);
      if (i > 0 && (here < 0) != (before < 0)) {
        const double s =
            unclamped_nearest(path(bracketed_root(level_at, turns[i - 1], turns[i], before, here)));
        if (s >= 0 && s <= 1) return true;
      }
      before = here;
    }
    return false;
  }

 private:
  /// z about the arc's middle, with the tangent there as the real axis.
  [[nodiscard]] Point local(Point z) const { return (z - middle_) * std::conj(direction_); }
  /// The s of the whole circle's point that is nearest to z, within half a turn of the middle.
  [[nodiscard]] double unclamped_nearest(Point z) const;

  Point from_;
  Point chord_;
  double bulge_;
  Point direction_;
  double length_;
  Point middle_;
};

/// True if two arcs cross, or come within `tolerance` of each other.
bool arcs_meet(const CircularArc& a, const CircularArc& b, double tolerance);

/// The same for an arc and the one that starts at its end, leaving out that common point. They must
/// leave it in different directions.
bool joined_arcs_meet(const CircularArc& first, const CircularArc& second, double tolerance);

/// The largest distance between a point of one arc and a point of the other.
double farthest_distance(const CircularArc& a, const CircularArc& b);

}  // namespace mfsweep::geometry
