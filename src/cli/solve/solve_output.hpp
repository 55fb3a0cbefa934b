#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "study/errors/field_error.hpp"

namespace mfsweep::cli {

/// Of the points of --points and --grid, or of those in the field's file.
struct PointTally {
  std::size_t points = 0;
  std::size_t without_values = 0;
  std::size_t without_reference = 0;  ///< of the others

  void add(std::span<const FieldValue> field);
};

/// All that `solve` prints. The solution's field holds the values at `points`, then along `ray`.
struct CellReport {
  std::string label;
  Cell cell;
  std::optional<Point> filament{};  ///< none for a uniform field
  geometry::Critical critical{};
  double depth = no_value;
  double outline_deviation = no_value;
  /// Where the cell's origin is in the user's coordinates. Only `points` are in those already.
  Point origin{};
  bool outline_is_moved = false;  ///< away from the points that the user gave
  std::vector<Point> points{};
  std::size_t typed_points = 0;  ///< the first so many are those of --at
  double ray_degrees = 0;
  std::vector<Point> ray{};
  CellSolution solution{};
  PointTally tally{};
  std::string field_file{};
  study::FieldError point_error{};  ///< at every point that is printed or written
  std::optional<study::FieldError> cavity_error{};
};

std::vector<Point> moved(std::vector<Point> points, Point by);

std::string solve_page(const CellReport& report);
std::string solve_json(const CellReport& report);
/// That the error is large on the wall, or far larger away from it, a line each.
std::vector<std::string> error_notes(const CellReport& report);
/// Whatever might mislead a reader of either, a line each.
std::vector<std::string> solve_notes(const CellReport& report);

}  // namespace mfsweep::cli
