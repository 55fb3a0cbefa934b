#pragma once

#include <array>
#include <string>

#include "job/grid.hpp"
#include "job/setting.hpp"

namespace mfsweep {

/// The numbers of a key, each within the key's range (validate_number).
Sequence checked_numbers(const Setting& setting);

/// Every axis of a job but the shapes, whose axis is left empty. Sets the two scales of `options`,
/// and appends the axes' lines to `toml`.
std::array<Axis, axis_count> read_axes(const Setting& job, Options& options, std::string& toml);

Axis shape_axis(std::vector<std::string> labels);

}  // namespace mfsweep
