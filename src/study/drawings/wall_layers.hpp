#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/bodies.hpp"
#include "study/drawings/field_lines.hpp"

namespace mfsweep::study {

/// A shape's walls and regions as closed polygons. In a list of points, a NaN stands between two of
/// them.
class WallLayers {
 public:
  /// A curve's polygon stays within `tolerance` times its diameter. All points are moved by
  /// `shift`.
  WallLayers(const model::Bodies& bodies, const Options& options, double tolerance,
             Point shift = {});

  /// The data blocks $boundary, with all walls, and $material, with the penetrable ones.
  [[nodiscard]] std::string wall_blocks() const;
  /// The data block $body: the solid bodies, and the part of the viewport around a cavity.
  [[nodiscard]] std::string solid_block(Viewport viewport) const {
    return solid_block(viewport.at(0, 0), viewport.at(1, 1));
  }
  /// The same for the rectangle with these corners.
  [[nodiscard]] std::string solid_block(Point low, Point high) const;

  /// Clauses of a `plot`, each with a comma in front, or "" if there is nothing to shade. The tint
  /// of the materials is transparent, so that a region inside another is darker.
  [[nodiscard]] std::string solid_layer(std::string_view title = "notitle") const;
  [[nodiscard]] std::string material_layer(std::string_view title = "notitle") const;

 private:
  std::vector<Point> walls_;
  std::vector<Point> cavity_;
  std::vector<std::vector<Point>> solids_;
  std::vector<Point> materials_;
};

}  // namespace mfsweep::study
