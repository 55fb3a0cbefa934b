#pragma once

#include "job/job.hpp"
#include "job/setting.hpp"

namespace mfsweep::job {

/// Adds a notice if the job measures `charge` on walls that give no capacitance, though the user
/// probably expects one: Neumann walls, or a conductor that floats where it should be grounded.
void note_doubtful_charges(const Setting& root, Job& job);

}  // namespace mfsweep::job
