#pragma once

#include "geometry/placement/critical.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::study {

/// A cell's `depth`, `critical_depth` and `critical_aux`, as a result has them.
struct CellDepths {
  double depth = no_value;        ///< NaN under Placement::circle
  geometry::Critical critical{};  ///< NaN there too, and with formulas
};

CellDepths cell_depths(const Cell& cell);

}  // namespace mfsweep::study
