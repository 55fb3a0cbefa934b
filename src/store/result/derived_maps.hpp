#pragma once

#include <cstddef>
#include <functional>

#include "job/job.hpp"
#include "store/result/temporary_result.hpp"
#include "store/saved_work.hpp"

/// The datasets that are computed while a result is written, and are not saved in the journal.
namespace mfsweep::store {

/// Writes `rate_error`, `rate_cond` and `rate_current`: slopes against N, fitted to the maps that
/// are already in `file`. It reads about `bytes` at a time.
void write_rates(const job::Job& job, TemporaryResult& file, std::size_t bytes);

/// Writes `depth`. `critical_depth` and `cond_status` must already be in `file`.
void write_depths(const job::Job& job, TemporaryResult& file);

/// Writes `critical_aux` and `critical_depth`. It copies the values that the saved result has, and
/// computes the rest. Once `is_stopped` returns true, the remaining values are written as NaN, and
/// a thread may be left running. Returns the number of those remaining values.
Count write_critical_maps(const job::Job& job, const SavedWork& saved, TemporaryResult& file,
                          int threads, const std::function<bool()>& is_stopped);

}  // namespace mfsweep::store
