#pragma once

#include "mfs/measures/field_measures.hpp"

namespace mfsweep::mfs {

/// The largest sizes on the wall, in the units of a formulation's sums.
struct WallSizes {
  // For each row of a task.
  std::vector<RowSize>
      error{};  ///< of the potential less the reference, and less any free constant
  std::vector<RowSize> residual{};  ///< of A x − b
  // For each cell.
  std::vector<RowSize> data{};
  std::vector<RowSize> reference{};
};

/// On the whole wall, to 0.5%. `filaments` are those of the task's cells.
template <Scalar T>
WallSizes sizes_on_whole_wall(const FieldTask<T>& task, std::span<const Index> filaments);

}  // namespace mfsweep::mfs
