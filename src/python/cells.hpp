#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "job/job.hpp"
#include "python/numbers.hpp"

// One cell at a time. A solved cell is known by its Job::toml, which needs no file.
namespace mfsweep::python {

struct SolvedCell {
  job::Job job;
  CellSolution solution;
  std::vector<std::string> error_warnings;
};

/// As the command `solve`. The last few fits and references are kept for later calls.
SolvedCell solve_one(const std::string& file, job::JobRequest request);

/// The status of the cell with these points, and a row for each member of FieldValue.
std::pair<Status, Numbers> field_of(const std::string& toml, std::span<const Point> points);

Numbers collocation_points_of(const std::string& toml);
/// A and b, in the job's units.
Numbers matrix_of(const std::string& toml);
Numbers rhs_of(const std::string& toml);

}  // namespace mfsweep::python
