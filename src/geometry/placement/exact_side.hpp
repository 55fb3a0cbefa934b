#pragma once

#include "geometry/boundary/boundary.hpp"
#include "geometry/placement/exact_geometry.hpp"

namespace mfsweep::geometry {

/// A side of a polygon as it lies in a scene, at Big's current precision. Its points are
/// start + chord / (1 + exp(−τ − i(δ − β))), where δ is 0 on the wall and positive inside.
class ExactSide {
 public:
  /// Lengths are in multiples of `unit`.
  ExactSide(const Boundary& boundary, Index side, double unit);

  /// The corner at its start or at its end. Two sides give the same digits for the one they share.
  [[nodiscard]] const BigPoint& corner(bool at_end) const { return at_end ? end_ : start_; }
  [[nodiscard]] const BigPoint& chord() const { return chord_; }
  /// The angle inside the wall at that corner, in radians.
  [[nodiscard]] Big inner_angle(bool at_end) const;

  struct Place {
    BigPoint offset;    ///< from the corner
    BigPoint velocity;  ///< dz/dτ
  };
  [[nodiscard]] Place at(bool from_end, const Big& tau, const Big& delta = {}) const;

 private:
  const Polygon* polygon_;
  Index side_;
  BigPoint start_;
  BigPoint end_;
  BigPoint chord_;
  BigPoint bulge_phase_;  ///< e^{−iβ}
};

/// How many of `count` points the side j of `sides` gets.
inline Index share_of_side(Index count, Index j, Index sides) {
  return count * (j + 1) / sides - count * j / sides;
}

/// The τ of the point q of a side that has `count` points and `sources` sources:
/// sign(u) σ √(sources/2) (1 − √(1 − |u|)), where u = 2 (q + shift) / count − 1.
Big graded_parameter(Index q, double shift, Index count, Index sources, double grading);

}  // namespace mfsweep::geometry
