#pragma once

#include <optional>
#include <string>

#include "mfsweep/mfs/cell.hpp"
#include "model/bodies.hpp"

namespace mfsweep::mfs {

/// The reason to refuse one of the job's formulas on this shape, if there is one. It names the
/// role, the formula and the place. `role` is `incident`, `solution` or `data`, and the options are
/// one problem's. Data apply to the walls that are not penetrable and have none of their own, and
/// the other two to the walls of the main region.
///
/// Only the sum of an incident field and all data needs to have no net flux. So that is checked
/// with the incident field, and not with `data` if Options::load is `incident`.
std::optional<std::string> formula_fault(const model::Bodies& bodies, const Options& options,
                                         Load role, const std::string& text);

/// The same for the bodies' own data. It checks their net flux only if the job has no formula.
std::optional<std::string> body_data_fault(const model::Bodies& bodies, const Options& options);

}  // namespace mfsweep::mfs
