#pragma once

#include <span>

#include "job/job.hpp"
#include "job/setting.hpp"
#include "job/shape/shapes.hpp"

// Checks the formulas of a job's loads, and those of its bodies' data. Both functions throw
// InputError with the formula's line. `root` is the job's root table.
namespace mfsweep::job {

/// Refuses a formula that cannot be parsed.
void check_formula_syntax(const Setting& root, std::span<const ShapeFamily> families,
                          const Options& options);

/// Refuses a formula that does not suit one of the job's problems, and adds a notice for data that
/// jump at a corner.
void check_formulas_on_shapes(const Setting& root, std::span<const ShapeFamily> families, Job& job);

}  // namespace mfsweep::job
