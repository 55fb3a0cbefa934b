#pragma once

#include <optional>
#include <string>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::mfs {

/// The reason to refuse this formula on this shape, if there is one. It names the role, the formula
/// and the place. `role` is `incident`, `solution` or `data`, and the options are one problem's.
///
/// Only the sum of an incident field and Options::data needs to have no net flux. So that is
/// checked with the incident field, and not with `data` if Options::load is `incident`.
std::optional<std::string> formula_fault(const Curve& shape, const Options& options, Load role,
                                         const std::string& text);

}  // namespace mfsweep::mfs
