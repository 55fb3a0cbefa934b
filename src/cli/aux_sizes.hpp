#pragma once

#include <string>
#include <utility>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "job/job.hpp"

namespace mfsweep::cli {

/// A shape's auxiliary sizes under one placement, on the job's scale.
struct AuxSizes {
  std::string placement;
  geometry::AuxRange valid;  ///< This is NaN if the scale has no finite unit.
  std::vector<std::pair<Filament, geometry::Critical>> critical;
};

/// Returns the job's least N. With `aux_spacings` the sources lie deepest at this N, so a size that
/// is valid there is valid for every N.
inline int smallest_n(const job::Job& job) {
  return static_cast<int>(job.grid.axis(mfs::axis::n).numbers.min());
}

/// Returns an entry for each placement, with the critical sizes of up to `max_filaments` filaments.
/// A job with `aux_critical` needs at least one filament for its valid range. A range holds for all
/// rings, under all of the job's walls and values of `aux_outer`.
std::vector<AuxSizes> sizes_by_placement(const job::Job& job, const job::Shape& shape,
                                         Count max_filaments);

}  // namespace mfsweep::cli
