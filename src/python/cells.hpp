#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "job/job.hpp"
#include "python/numbers.hpp"

// The calls on a single cell. Python refers to a solved cell by the text Job::toml, which needs no
// other file.
namespace mfsweep::python {

struct SolvedCell {
  job::Job job;
  CellSolution solution;
  std::vector<std::string> error_warnings;
};

/// Solves a cell as the command `solve` does. The last few fits and references are cached.
SolvedCell solve_one(const std::string& file, job::JobRequest request);

/// Solves the cell with these points. Returns its status, and an array of shape (5, points) with a
/// row for each member of FieldValue.
std::pair<Status, Numbers> field_of(const std::string& toml, std::span<const Point> points);

Numbers collocation_points_of(const std::string& toml);
/// These return the M × N matrix A and the M values of b, in the job's units.
Numbers matrix_of(const std::string& toml);
Numbers rhs_of(const std::string& toml);

}  // namespace mfsweep::python
