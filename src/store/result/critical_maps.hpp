#pragma once

#include <functional>

#include "job/job.hpp"
#include "store/result/result_draft.hpp"
#include "store/saved_work.hpp"

namespace mfsweep::store {

/// Writes `critical_aux` and `critical_depth`, in order, going on from what the saved
/// result has. Once `is_stopped` the rest is NaN, and a thread may be left at work. Returns the
/// size of that rest.
Count write_critical_maps(const job::Job& job, const SavedWork& saved, ResultDraft& draft,
                          int threads, const std::function<bool()>& is_stopped);

}  // namespace mfsweep::store
