#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formula/formula.hpp"
#include "model/bodies.hpp"

namespace mfsweep::study {

/// A square part of the plane.
struct Viewport {
  Point centre;
  double half_side = 0;

  /// The point at these fractions of the width and the height.
  [[nodiscard]] Point at(double across, double up) const {
    return centre + half_side * Point(2 * across - 1, 2 * up - 1);
  }
};

/// The incident field of Laplace's problem: that of a filament, a uniform one, a formula, or none.
struct Incident {
  explicit Incident(const model::SceneCell& cell);

  std::optional<Point> filament;
  Point direction;  ///< the gradient of a uniform field, and otherwise 0
  std::optional<formula::Formula> formula;

  /// The incident potential, which is not finite at the filament or a formula's singular point.
  [[nodiscard]] double potential(Point z) const;
  /// The gradient of the scattered potential at z, as a complex number, from the total H there.
  [[nodiscard]] Point scattered_gradient(const FieldValue& field, Point z) const;
};

/// The lines of H in a viewport, which are the level lines of the total potential. The smooth
/// scattered part is solved on a coarse grid, and the incident part is added on a fine one. It is
/// for a simple scene.
class FieldLines {
 public:
  FieldLines(const model::SceneCell& cell, Viewport viewport);

  /// The points at which script() needs the field. A grid point inside the body is replaced by the
  /// nearest point of the boundary.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

  /// gnuplot commands that put the lines in the data block $field_lines, from the field at
  /// points(). The lines run a little into the body, which must be painted over them. With `exact`,
  /// they are those of the reference potential.
  [[nodiscard]] std::string script(std::span<const FieldValue> field, bool exact) const;

 private:
  Incident incident_;
  Viewport viewport_;
  std::vector<Point> grid_;
  std::vector<Point> points_;
};

/// gnuplot commands that put level lines in the data block $field_lines. `surface` is what `splot`
/// takes, with heights from 0 to 1.
std::string contour_script(std::string_view surface);

}  // namespace mfsweep::study
