#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/boundary/circular_arc.hpp"
#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"
#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::geometry {

/// A closed wall of straight sides and circular arcs, counter-clockwise. Side j runs from the
/// corner v_j to v_{j+1}. For real τ, its points are v_j + (v_{j+1} − v_j) / (1 + exp(−τ + iβ_j)),
/// where β_j is its bulge. A τ with a positive imaginary part gives a point on its inner side.
class Polygon {
 public:
  static constexpr Index max_corners = 1000;

  /// `bulges` is empty, or has an angle in degrees for each side; positive is outward. A clockwise
  /// list is read from its last vertex backward. Large arcs can give a wall in both directions, and
  /// then the list counts as counter-clockwise. Throws InputError, naming the side as the user
  /// counts it, if the wall crosses or touches itself, repeats a corner, or has a cusp.
  explicit Polygon(std::vector<Point> vertices, std::vector<double> bulges = {});

  [[nodiscard]] Index size() const { return std::ssize(corners_); }
  /// v_j. The index is taken modulo size().
  [[nodiscard]] Point corner(Index j) const { return corners_[(j + size()) % size()]; }
  /// β_j, in degrees.
  [[nodiscard]] double bulge(Index side) const { return bulges_[(side + size()) % size()]; }
  /// The angle inside the wall at v_j, in radians. The index is taken modulo size().
  [[nodiscard]] double inner_angle(Index j) const;
  [[nodiscard]] double area() const;
  /// The sides, turned about the origin by `rotation` and then moved by `shift`.
  [[nodiscard]] std::vector<CircularArc> arcs(Point shift = 0, Point rotation = 1) const;

  /// The index of a side in the lists that the constructor was given.
  [[nodiscard]] Index given_side(Index side) const {
    return is_reversed_ ? (2 * size() - 2 - side) % size() : side;
  }
  /// The lists as the constructor was given them.
  [[nodiscard]] std::vector<Point> given_vertices() const;
  [[nodiscard]] std::vector<double> given_bulges() const;
  /// For messages, as the user gave it: "side 2 from (1, 0) to (1, 1)".
  [[nodiscard]] std::string side_name(Index side) const;
  /// Throws InputError unless `count`, the length of the list `key`, is the number of sides.
  void require_one_for_each_side(std::string_view key, Index count) const;

  bool operator==(const Polygon&) const = default;

 private:
  void reverse();
  /// Why the sides are no simple, counter-clockwise wall.
  [[nodiscard]] std::optional<std::string> fault() const;

  std::vector<Point> corners_;
  std::vector<double> bulges_;
  bool is_reversed_ = false;
};

/// True if each side's sources at this `aux_depth` keep to the far side of the whole wall: inside
/// for the exterior problem, and outside for the interior one. They lie on the curve with
/// Im τ = ±depth × ((1 − w) α_j + w α_{j+1}) / 2, where w = 1 / (1 + e^{−Re τ}), and α is a
/// corner's angle on the sources' side. The depth is positive for both problems.
bool has_valid_sources(const Polygon& polygon, Problem problem, double depth);

}  // namespace mfsweep::geometry
