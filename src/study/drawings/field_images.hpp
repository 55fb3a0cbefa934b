#pragma once

#include <string>
#include <vector>

#include "study/drawings/field_lines.hpp"
#include "study/plot/value_axis.hpp"

namespace mfsweep::study {

/// The colours of a field: blue, white and red if the range is centred on 0, and otherwise viridis.
struct ColourScale {
  /// The scale that covers nearly all values. It is centred on 0 if they change sign, or if
  /// `is_signed`.
  static ColourScale of(const std::vector<double>& values, bool is_signed);

  Extent range;

  [[nodiscard]] bool is_centred() const { return range.low == -range.high; }
  /// The gnuplot commands that set these colours.
  [[nodiscard]] std::string settings() const;
};

/// The centres of an image's pixels, with x running fastest.
struct PixelGrid {
  Point first;
  Point step;  ///< along x and along y
  int columns = 0;
  int rows = 0;
};

/// What a pixel without a value shows. It is filled with a neighbour's colour if the solid bodies
/// are painted over the image, so that no seam shows beside a wall.
enum class Gaps { filled, clear };

/// gnuplot commands that begin a `plot` with the image of one value for each pixel.
std::string image_plot(const std::vector<double>& values, const PixelGrid& grid, Extent range,
                       Gaps gaps);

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

  /// One value for each pixel, from a field that ends with the values at points().
  [[nodiscard]] std::vector<double> values(const CellResult& solution, Kind kind) const;
  /// gnuplot commands that set the colours and begin a `plot`. The solid bodies must be painted
  /// over it. `with_lines` adds the lines of level_lines(), in a colour that suits the scale.
  [[nodiscard]] std::string script(const std::vector<double>& shown, ColourScale colours,
                                   bool with_lines = false) const;
  /// gnuplot commands that put the level lines of the total field in the data block $field_lines.
  [[nodiscard]] std::string level_lines(const CellResult& solution) const;

 private:
  [[nodiscard]] PixelGrid grid() const;

  Viewport viewport_;
  int side_;  ///< in pixels
};

}  // namespace mfsweep::study
