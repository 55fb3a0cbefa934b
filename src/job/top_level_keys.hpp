#pragma once

#include <array>
#include <string>
#include <vector>

#include "job/grid.hpp"
#include "job/setting.hpp"
#include "mfs/keys/option_table.hpp"

// Reads the keys above a job's [[shape]] tables: the axes, which may have many values, and the
// options, which have one.
namespace mfsweep::job {

/// Reads the number, list or range of `setting`. Throws InputError if `values` forbids one of them.
Sequence checked_numbers(const Setting& setting, const mfs::Values& values);

/// Reads every axis of a job except the shape axis, which is left empty. It also sets the scales
/// and the wavenumber of `options`, and appends a line for each axis to `toml`.
std::array<Axis, mfs::axis_count> read_axes(const Setting& job, Options& options,
                                            std::string& toml);

/// The axis whose values are these shapes.
Axis shape_axis(std::vector<std::string> labels);

/// Reads the keys of option_table from the job's root table, and appends any notes for the user to
/// `notices`.
Options read_options(const Setting& job, std::vector<std::string>& notices);

/// A key's value in TOML. Two jobs agree on the key if these are equal.
std::string option_text(const mfs::OptionKey& key, const Options& options);

/// The TOML lines from which read_options gives `options` back.
std::string options_toml(const Options& options);

}  // namespace mfsweep::job
