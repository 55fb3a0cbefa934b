#pragma once

#include <optional>
#include <vector>

#include "model/scene.hpp"

namespace mfsweep::solve {

/// A smooth wall or one side of a polygon, in double and in the job's units. Its parameter s is the
/// wall's t or the side's τ. The point z(s + id) lies inside the wall for d > 0, and d is its
/// depth.
class Segment {
 public:
  Segment(const Scene& scene, Index wall, Index side);

  [[nodiscard]] Index wall() const { return wall_; }
  [[nodiscard]] Index side() const { return side_; }
  [[nodiscard]] bool is_closed() const { return boundary_.curve() != nullptr; }
  [[nodiscard]] const geometry::Boundary& boundary() const { return boundary_; }
  /// The length of a side's chord.
  [[nodiscard]] double chord() const { return std::abs(chord_); }
  /// The angle at a side's first or second corner, inside the wall or outside.
  [[nodiscard]] double corner_angle(bool at_end, bool inside) const;

  /// z(s), from the wall's own origin, or from the corner of the side's half in which s lies.
  [[nodiscard]] Point offset(Point s) const;
  [[nodiscard]] Point position(Point s) const;
  [[nodiscard]] Point velocity(Point s) const;
  /// The Boundary's own t at the real s. On a side it is only rough.
  [[nodiscard]] double boundary_parameter(double s) const;
  /// The distance between two parameters, round the wall if it is closed.
  [[nodiscard]] double distance(double a, double b) const;
  /// About the s with z(s) = z, for a point off the wall. The sign of its depth is left out.
  [[nodiscard]] std::vector<Point> preimages(std::span<const Point> points) const;

 private:
  Index wall_;
  Index side_;
  geometry::Boundary boundary_;
  Point chord_;
  double bulge_ = 0;  ///< in radians
};

/// All of a scene's, wall by wall.
std::vector<Segment> segments_of(const Scene& scene);

}  // namespace mfsweep::solve
