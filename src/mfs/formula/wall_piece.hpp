#pragma once

#include <memory>
#include <numbers>
#include <string>

#include "geometry/boundary/circular_arc.hpp"
#include "geometry/curve/arc_tree.hpp"
#include "model/bodies.hpp"

namespace mfsweep::mfs {

inline constexpr double full_turn = 2 * std::numbers::pi;
/// A t at which no symmetry of a shape or a formula puts a special point.
inline constexpr double plain_parameter = 0.1 * std::numbers::phi;
/// Doubles cannot tell the points of a shorter range of t apart.
inline constexpr double shortest_arc = 1e-13;

/// A point and a direction, and how far either may be from those that are meant.
struct Site {
  Point z;
  Point normal = 1;
  double spread = 0;
  double normal_spread = 0;
};

/// A smooth piece of a scene's walls: a closed curve, or one side of a polygon. On both, t runs
/// from 0 to 2π. Points and lengths are the scene's. The bodies must outlive it.
class WallPiece {
 public:
  WallPiece(const model::Bodies& bodies, Index body, Index side);

  [[nodiscard]] Index body() const { return body_; }
  [[nodiscard]] Index side() const { return side_; }
  [[nodiscard]] bool is_closed() const { return arc_ == nullptr; }
  /// True if the piece ends in a corner within this range of t.
  [[nodiscard]] bool has_corner_near(double t, double within) const {
    return !is_closed() && (t < within || t > full_turn - within);
  }
  /// No point of the piece is farther than `radius` from `centre`.
  [[nodiscard]] Point centre() const { return centre_; }
  [[nodiscard]] double radius() const { return radius_; }
  /// A bound on |z′|.
  [[nodiscard]] double most_speed() const { return most_speed_; }

  /// The point and the outward normal at t. For a corner it gives a point of the side just beyond
  /// the corner's rounding, since a formula need have no value in the corner itself.
  [[nodiscard]] Site site(double t) const;
  /// With spreads that cover the piece over this `width` of t, and their own rounding.
  [[nodiscard]] Site arc(double middle, double width) const;
  /// |z′(t)|.
  [[nodiscard]] double speed(double t) const;

  /// Such as "the wall", "the wall of body 2" or "side 1 from (0, 0) to (1, 0) of body 2".
  [[nodiscard]] std::string name() const;

 private:
  [[nodiscard]] const geometry::Boundary& boundary() const { return bodies_[body_].boundary; }
  [[nodiscard]] Site exact_site(double t) const;

  const model::Bodies& bodies_;
  Index body_;
  Index side_;
  // One of these two is null.
  const geometry::CircularArc* arc_ = nullptr;
  std::shared_ptr<const geometry::ArcTree> curve_;
  Point centre_;
  double radius_ = 0;
  double most_speed_ = 0;
  double most_acceleration_ = 0;  ///< a bound on |z″|
  double corner_margin_ = 0;      ///< the range of t by which `site` keeps from a corner
};

/// Such as "(1, 0.5)". A coordinate that is under 1e-6 of the point's size or of `length` is 0.
std::string point_text(Point z, double length);

}  // namespace mfsweep::mfs
