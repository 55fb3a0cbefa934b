#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/solve/field_columns.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/solve_to_error.hpp"
#include "study/errors/field_error.hpp"
#include "study/query/cell_depths.hpp"

namespace mfsweep::cli {

/// Counts the points of --points and --grid, or those in the field's file.
struct PointTally {
  std::size_t points = 0;
  std::size_t without_values = 0;
  std::size_t without_reference = 0;  ///< These have values, but no reference.

  void add(std::span<const FieldValue> field);
};

/// All that `solve` prints. The solution's field holds the values at `points`, then along `ray`.
struct CellReport {
  std::string label;
  model::SceneCell cell;
  std::vector<mfs::AxisId> axes{};  ///< These are the axes on which the cell depends.
  std::optional<Point> filament{};  ///< This is empty for a uniform field or a formula.
  study::CellDepths depths{};
  double outline_deviation = no_value;
  /// The cell's origin in the user's coordinates. `points` are in the user's coordinates, and all
  /// other positions are in the cell's.
  Point origin{};
  /// The fit moved the outline, but not the points that the user gave.
  bool outline_is_moved = false;
  std::vector<Point> points{};
  std::size_t typed_points = 0;  ///< This many leading `points` come from --at.
  double ray_degrees = 0;
  std::vector<Point> ray{};
  CellSolution solution{};
  PointTally tally{};
  std::string field_file{};
  study::FieldError point_error{};  ///< This covers every point that is printed or written.
  std::optional<study::FieldError> cavity_error{};
  // The rest is for --error.
  double error = no_value;
  std::optional<mfs::SolvedProblem> answer{};
  std::vector<FieldText> texts{};  ///< For a small error, this runs parallel to the printed points.
};

std::vector<Point> moved(std::vector<Point> points, Point by);

std::string solve_page(const CellReport& report);
std::string solve_json(const CellReport& report);
/// Returns a line if the error is large on the wall, and one if it is far larger away from it. With
/// --error, the only line says that it was not reached.
std::vector<std::string> error_notes(const CellReport& report);
/// Returns a line for each thing that might mislead a reader of the page or the JSON.
std::vector<std::string> solve_notes(const CellReport& report);

}  // namespace mfsweep::cli
