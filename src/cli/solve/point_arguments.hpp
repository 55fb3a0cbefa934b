#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

/// The points that the command line asks for. Faults throw InputError.
namespace mfsweep::cli {

/// Parses two finite numbers with a comma between them. `option` and `form`, such as "--at" and
/// "X,Y", appear in the error message.
Point parse_pair(std::string_view option, std::string_view form, std::string_view text);

/// `count` equally spaced values, including both ends.
struct GridAxis {
  double from = 0;
  double to = 0;
  std::size_t count = 0;

  [[nodiscard]] double at(std::size_t index) const;
};

/// Parses X0,X1,NX,Y0,Y1,NY into the axes x and y.
std::array<GridAxis, 2> parse_grid(std::string_view text);

/// The points of a file, and then those of a grid, row by row with x running fastest.
class PointSeries {
 public:
  PointSeries(const std::optional<std::string>& file, const std::optional<std::string>& grid);

  [[nodiscard]] std::size_t size() const { return listed_.size() + x().count * y().count; }
  /// Returns the length of the grid's rows if there are no other points, and otherwise 0.
  [[nodiscard]] std::size_t row_length() const { return listed_.empty() ? x().count : 0; }
  /// Returns up to `count` points, from index `first`.
  [[nodiscard]] std::vector<Point> part(std::size_t first, std::size_t count) const;

 private:
  [[nodiscard]] const GridAxis& x() const { return grid_[0]; }
  [[nodiscard]] const GridAxis& y() const { return grid_[1]; }

  std::array<GridAxis, 2> grid_{};
  std::deque<Point> listed_;
};

}  // namespace mfsweep::cli
