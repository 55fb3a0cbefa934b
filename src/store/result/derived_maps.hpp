#pragma once

#include <cstddef>

#include "job/job.hpp"
#include "store/result/result_draft.hpp"

namespace mfsweep::store {

/// Fits the rates along N to the maps that the draft holds, reading about `bytes` at a time.
void write_rates(const job::Job& job, ResultDraft& draft, std::size_t bytes);

/// From `critical_depth` and the statuses of the matrices.
void write_depths(const job::Job& job, ResultDraft& draft);

}  // namespace mfsweep::store
