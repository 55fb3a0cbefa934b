#pragma once

#include "job/job.hpp"
#include "job/setting.hpp"

namespace mfsweep::job {

/// Adds a notice for each key of the root table that has no effect on any of the job's shapes.
void note_unused_keys(const Setting& root, Job& job);

}  // namespace mfsweep::job
