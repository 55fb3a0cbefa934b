#pragma once

#include "job/job.hpp"
#include "job/setting.hpp"

// Checks the formulas of a job's loads. Both functions throw InputError with the formula's line.
namespace mfsweep::job {

/// Refuses a formula that cannot be parsed. `root` is the job's root table.
void check_formula_syntax(const Setting& root, const Options& options);

/// Refuses a formula that does not suit one of the job's problems.
void check_formulas_on_shapes(const Setting& root, const Job& job);

}  // namespace mfsweep::job
