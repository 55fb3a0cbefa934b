#pragma once

#include <array>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "job/setting.hpp"
#include "mfs/keys/option_table.hpp"

// Reads the keys above a job's [[shape]] tables: the axes, which may have many values, and the
// options, which have one.
namespace mfsweep::job {

/// Reads the number, list or range of `setting`. Throws InputError if `values` forbids one of them.
/// `topic` starts that message.
Sequence checked_numbers(const Setting& setting, const mfs::Values& values,
                         const std::string& topic = {});

/// The facts from outside the top-level keys that affect how those keys are read.
struct AxisContext {
  bool has_corners = false;
  /// True if the job may name no load. It then has the axis `data`, with one value and no formula.
  bool needs_no_load = false;
  bool states_method = true;  ///< whether the stored job has the keys of the method
};

/// Reads every axis of a job except the shape axis, which is left empty. It also sets what they
/// decide in `read.options`, and writes all the top-level keys to `read.toml`.
std::array<Axis, mfs::axis_count> read_axes(const Setting& job, const AxisContext& context,
                                            Job& read);

/// The axis whose values are these shapes.
Axis shape_axis(std::vector<std::string> labels);

/// Reads the keys of option_table from the job's root table, and appends any notes for the user to
/// `notices`. A file of points is relative to `folder`; without one, no file is opened.
Options read_options(const Setting& job, const std::optional<std::filesystem::path>& folder,
                     std::vector<std::string>& notices);

/// A key's value in TOML. Two jobs agree on the key if these are equal.
std::string option_text(const mfs::OptionKey& key, const Options& options);

/// The TOML lines from which read_options gives `options` back. The lines `after_problem` follow
/// that of `problem`.
std::string options_toml(const Options& options, std::string_view after_problem = {});

/// Sets Options::at or Options::at_grid from the key `at`.
void read_measured_points(const Setting& at, const std::optional<std::filesystem::path>& folder,
                          Options& options);

/// The text of one formula, which a job gives as text or as a plain number.
std::string formula_text(const Setting& item);

}  // namespace mfsweep::job
