#pragma once

#include <pybind11/pybind11.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace mfsweep::python {

/// Returns the rows of the command `best` as JSON. The notes go to `console`.
std::string best(const std::string& result, const std::vector<double>& errors,
                 const std::vector<double>& field_errors, std::optional<double> max_cond,
                 std::optional<double> max_oscillation, bool unvouched,
                 const std::vector<std::string>& select, pybind11::handle console);

/// The name and the dimensions of each dataset that `best` may read in a result of this job.
std::vector<std::pair<std::string, std::vector<std::string>>> datasets_for_best(
    const std::string& toml);

}  // namespace mfsweep::python
