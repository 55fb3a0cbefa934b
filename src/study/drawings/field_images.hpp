#pragma once

#include <string>
#include <vector>

#include "study/drawings/field_lines.hpp"

namespace mfsweep::study {

/// A cell's field in a viewport, as images.
class FieldImages {
 public:
  enum class Kind { total_real, total_size, scattered_real };

  /// If `whole` has too many wavelengths to show, it takes the part where the wave meets the first
  /// wall.
  FieldImages(const model::SceneCell& cell, Viewport whole);

  [[nodiscard]] Viewport viewport() const { return viewport_; }
  /// The centres of the pixels, at which the scripts need the field.
  [[nodiscard]] std::vector<Point> points() const;

  /// gnuplot commands that set the colours and begin a `plot`, from a field that ends with the
  /// values at points(). The solid bodies must be painted over it. `with_lines` adds the lines of
  /// level_lines(), in a colour that suits the scale.
  [[nodiscard]] std::string script(const CellResult& solution, Kind kind, bool with_lines) const;
  /// The same from one value for each of points(). If `is_signed`, the colours are centred on 0
  /// even where the values have one sign.
  [[nodiscard]] std::string script(const std::vector<double>& shown, bool is_signed,
                                   bool with_lines = false) const;
  /// gnuplot commands that put the level lines of the total field in the data block $field_lines.
  [[nodiscard]] std::string level_lines(const CellResult& solution) const;

 private:
  [[nodiscard]] std::vector<double> values(const CellResult& solution, Kind kind) const;
  /// The first two columns of a `using`, which take a matrix's indices to x and y.
  [[nodiscard]] std::string place_columns() const;

  Viewport viewport_;
  int side_;  ///< in pixels
};

}  // namespace mfsweep::study
