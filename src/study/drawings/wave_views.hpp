#pragma once

#include <span>
#include <string>
#include <vector>

#include "study/drawings/field_lines.hpp"

/// What the picture of a cell with a wavenumber shows in place of the lines of H.
namespace mfsweep::study {

/// How many wavelengths make up `length`.
double wavelengths(const Cell& cell, double length);

/// A wave's field in a viewport, as images.
class WaveImages {
 public:
  enum class Kind { total_real, total_size, scattered_real };

  /// If `whole` has too many wavelengths to show, it takes the part where the wave meets the wall.
  WaveImages(const Cell& cell, Viewport whole);

  [[nodiscard]] Viewport viewport() const { return viewport_; }
  /// The centres of the pixels, at which script() needs the field.
  [[nodiscard]] std::vector<Point> points() const;

  /// gnuplot commands that set the colours and begin a `plot`, from a field that ends with the
  /// values at points(). The body must be painted over it.
  [[nodiscard]] std::string script(const CellResult& solution, Kind kind) const;

 private:
  Viewport viewport_;
  int side_;  ///< in pixels
};

/// Equally spaced angles from 0 to 360 degrees, enough to resolve every lobe of the far field.
std::vector<double> pattern_angles(const Cell& cell);

/// gnuplot commands for a polar plot of the echo width at the cell's `far_angle`, in decibels.
std::string pattern_script(const Cell& cell, std::span<const double> echo_width);

}  // namespace mfsweep::study
