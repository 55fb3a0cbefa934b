#pragma once

#include "sweep/run/run_context.hpp"

namespace mfsweep::sweep {

/// Rank 0's part in `mfsweep run`, while the other ranks are in serve_rank_0(). It claims the
/// result, finds the cells that are missing, has them solved, and writes the result. It throws
/// StoppedDuringSetup if a stop comes before it knows what is missing.
///
/// Afterwards call `context.monitor.shut_down()`, even if this threw. Threads may still be inside a
/// solve, so the process must end by _Exit, or the caller must cancel them (support/cancel.hpp).
SweepOutcome run_sweep(RunContext& context, const SweepRequest& request);

}  // namespace mfsweep::sweep
