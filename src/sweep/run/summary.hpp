#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "store/tally.hpp"
#include "sweep/run/run_context.hpp"

/// The descriptions of a run and of its cells, for `run`, `status`, Python and the result file.
namespace mfsweep::sweep {

/// Prints the first lines of a run: notices, advice on the launch, and the size of the work.
void announce_run(const RunContext& context, const SweepRequest& request, const job::Job& job,
                  const store::Tally& saved);

/// Returns the attributes that record where and when a result was computed.
store::Attributes provenance(const RunContext& context, double compute_seconds);

/// Returns a text such as "960 ok (log10_error from -12.3 to -0.4), 40 invalid_aux".
std::string counts_text(const store::Tally& tally);

/// Returns a warning if the job stores physical answers and some `ok` cells have a large error.
std::optional<std::string> large_error_warning(const job::Job& job, const store::Tally& tally);

/// A line for each cap that has stopped cells, for large errors, and for floors that the reference
/// has raised.
std::vector<std::string> outcome_notes(const SweepOutcome& outcome);

}  // namespace mfsweep::sweep
