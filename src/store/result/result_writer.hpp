#pragma once

#include <filesystem>

#include "job/job.hpp"
#include "store/result/reference_map.hpp"
#include "store/result/result_draft.hpp"
#include "store/saved_work.hpp"
#include "store/survey.hpp"

namespace mfsweep::store {

struct WrittenResult {
  Tally tally;
  RaisedFloors floors;
  Count critical_pending = 0;  ///< values of `critical_aux` that a stop has left for later
};

/// Writes, syncs and verifies the whole result of `job` at `path`, with `pending` for what is not
/// saved. Memory does not grow with the grid. After a failure no file is left. `is_stopped` ends
/// the search for `critical_aux`.
WrittenResult write_result(const std::filesystem::path& path, const job::Job& job,
                           const SavedWork& saved, const Provenance& provenance,
                           const MergeSpace& space, int threads = 1,
                           const std::function<bool()>& is_stopped = {});

}  // namespace mfsweep::store
