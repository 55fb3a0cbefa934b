#pragma once

#include <filesystem>

#include "job/job.hpp"
#include "store/result/reference_map.hpp"
#include "store/result/temporary_result.hpp"
#include "store/saved_work.hpp"
#include "store/tally.hpp"

namespace mfsweep::store {

struct WrittenResult {
  Tally tally;
  RaisedFloors floors;
  Count critical_pending = 0;  ///< A stop left this many values of `critical_aux` uncomputed.
};

/// Writes, syncs and verifies the whole result of `job` at `path`. Cells that are not in `saved`
/// are `pending`. Memory does not grow with the grid. After a failure no file is left. `threads`
/// and `is_stopped` are passed to write_critical_maps().
WrittenResult write_result(const std::filesystem::path& path, const job::Job& job,
                           const SavedWork& saved, const Attributes& provenance,
                           const MergeWorkspace& space, int threads = 1,
                           const std::function<bool()>& is_stopped = {});

}  // namespace mfsweep::store
