#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "mfsweep/mfs/paper.hpp"

namespace mfsweep::cli {

/// All that `solve` prints. The solution's field holds the values at `points`, then along `ray`.
struct CellReport {
  std::string label;
  Cell cell;
  Point filament{};
  double critical_aux = no_value;
  std::vector<Point> points{};
  double ray_degrees = 0;
  std::vector<Point> ray{};
  CellSolution solution{};

  /// The cell in the paper's terms, if it is a circle with a ring of sources.
  [[nodiscard]] std::optional<paper::Circle> circle() const;
};

std::string solve_page(const CellReport& report);
std::string solve_json(const CellReport& report);

}  // namespace mfsweep::cli
