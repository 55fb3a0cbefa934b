#pragma once

#include "geometry/placement/critical.hpp"
#include "job/job.hpp"

namespace mfsweep::study {

/// A cell's `depth`, `critical_depth` and `critical_aux`, as a result has them.
struct CellDepths {
  double depth = no_value;        ///< NaN under Placement::circle
  geometry::Critical critical{};  ///< NaN there too, and where no theory gives it
};

/// `shape` is the cell's own, of that job.
CellDepths cell_depths(const job::Job& job, const job::Shape& shape, const model::SceneCell& cell);

}  // namespace mfsweep::study
