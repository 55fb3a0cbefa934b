#pragma once

#include <cstddef>

#include "job/job.hpp"
#include "store/result_draft.hpp"

namespace mfsweep {

/// Fits the rates along N to the maps that the draft holds, reading about `bytes` at a time.
void write_rates(const Job& job, ResultDraft& draft, std::size_t bytes);

void write_critical_aux(const Job& job, ResultDraft& draft, int threads);

}  // namespace mfsweep
