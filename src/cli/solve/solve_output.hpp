#pragma once

#include <optional>
#include <string>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::cli {

/// All that `solve` prints. The solution's field holds the values at `points`, then along `ray`.
struct CellReport {
  std::string label;
  Cell cell;
  std::optional<Point> filament{};  ///< none for a uniform field
  geometry::Critical critical{};
  double depth = no_value;
  double outline_deviation = no_value;
  std::vector<Point> points{};
  double ray_degrees = 0;
  std::vector<Point> ray{};
  CellSolution solution{};
};

std::string solve_page(const CellReport& report);
std::string solve_json(const CellReport& report);
/// Whatever might mislead a reader of either, a line each.
std::vector<std::string> solve_notes(const CellReport& report);

}  // namespace mfsweep::cli
