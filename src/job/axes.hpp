#pragma once

#include <array>
#include <string>
#include <vector>

#include "job/grid.hpp"
#include "job/setting.hpp"

namespace mfsweep::job {

/// The numbers of a key, each within its range.
Sequence checked_numbers(const Setting& setting, const mfs::Values& values);

/// Every axis of a job but the shapes, whose axis is left empty. Sets the scales and the wavenumber
/// of `options`, and appends the axes' lines to `toml`.
std::array<Axis, mfs::axis_count> read_axes(const Setting& job, Options& options,
                                            std::string& toml);

Axis shape_axis(std::vector<std::string> labels);

}  // namespace mfsweep::job
