#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "geometry/boundary/box.hpp"
#include "geometry/boundary/polygon.hpp"

namespace mfsweep::geometry {

/// Where a point lies. It is on the wall within `boundary_thickness` of the wall's diameter.
enum class BoundarySide { inside, on, outside };

class SideTree;

/// A point of a boundary, and its distance from some other point.
struct BoundaryPoint {
  double t = 0;
  double distance = 0;
};

/// A closed wall as it lies in a scene: a smooth curve or a polygon, turned about its own origin
/// and then moved. All points are the scene's, in double. Copies are cheap, and threads may share
/// one.
///
/// Its parameter t runs from 0 to 2π. On a curve it is the curve's own. Side j of a polygon with K
/// sides takes 2πj/K to 2π(j + 1)/K, at a constant speed.
class Boundary {
 public:
  /// `angle` is in degrees. Throws InputError if it or the centre is out of range.
  explicit Boundary(std::variant<Curve, Polygon> path, Point centre = {}, double angle = 0);

  /// One of these two is null. Both are about the wall's own origin.
  [[nodiscard]] const Curve* curve() const { return std::get_if<Curve>(path_.get()); }
  [[nodiscard]] const Polygon* polygon() const { return std::get_if<Polygon>(path_.get()); }
  /// A polygon's sides as they lie in the scene. Null for a curve.
  [[nodiscard]] const SideTree* sides() const;
  /// 1 for a curve.
  [[nodiscard]] Index side_count() const { return polygon() != nullptr ? polygon()->size() : 1; }

  [[nodiscard]] Point centre() const { return centre_; }
  [[nodiscard]] double angle() const { return angle_; }
  /// e^{i angle}, exact at right angles.
  [[nodiscard]] Point rotation() const { return rotation_; }
  [[nodiscard]] Point to_scene(Point own) const { return centre_ + rotation_ * own; }
  [[nodiscard]] Point to_own(Point z) const { return (z - centre_) * std::conj(rotation_); }

  /// z(t), or its first or second derivative. A corner belongs to the side that starts there.
  [[nodiscard]] Point at(double t, int order = 0) const;
  [[nodiscard]] double diameter() const { return diameter_; }
  [[nodiscard]] double area() const;
  /// The smallest box around the wall.
  [[nodiscard]] const Box& box() const;
  /// A slightly larger box, beyond which every point is certain to be outside.
  [[nodiscard]] const Box& outer_box() const;

  /// A point that is not finite is outside. One call for many points is far faster than many calls.
  [[nodiscard]] std::vector<BoundarySide> sides_of(std::span<const Point> points) const;
  /// The boundary's nearest point to each of the points. One that is not finite is infinitely far.
  [[nodiscard]] std::vector<BoundaryPoint> nearest(std::span<const Point> points) const;
  /// For pictures: a closed line of about `count` points or more, which holds every corner. Its
  /// last point repeats its first.
  [[nodiscard]] std::vector<Point> polyline(Index count) const;

  friend bool operator==(const Boundary& a, const Boundary& b) {
    return *a.path_ == *b.path_ && a.centre_ == b.centre_ && a.angle_ == b.angle_;
  }

 private:
  struct Extent;
  [[nodiscard]] const Extent& extent() const;

  std::shared_ptr<const std::variant<Curve, Polygon>> path_;
  Point centre_;
  double angle_;
  Point rotation_;
  double diameter_ = 0;
  std::shared_ptr<Extent> extent_;
};

/// True if two walls touch or cross, to `boundary_thickness` of the larger one's diameter.
bool boundaries_meet(const Boundary& a, const Boundary& b);

}  // namespace mfsweep::geometry
