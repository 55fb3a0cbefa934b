#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "store/survey.hpp"
#include "sweep/ranks/sweep_run.hpp"

/// What a run, `status` and Python's sweep say of the cells.
namespace mfsweep::sweep {

/// Such as "960 ok (log10_error from -12.3 to -0.4), 40 invalid_aux".
std::string counts_text(const store::Tally& tally);

/// For a job that stores physical answers, if the error of some `ok` cells is large.
std::optional<std::string> large_error_warning(const job::Job& job, const store::Tally& tally);

/// A line for each cap that has stopped cells, for large errors, and for floors that the reference
/// has raised.
std::vector<std::string> outcome_notes(const SweepOutcome& outcome);

}  // namespace mfsweep::sweep
