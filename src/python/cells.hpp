#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_to_error.hpp"
#include "python/fields.hpp"
#include "python/numbers.hpp"

// The calls on a single cell. Python refers to a solved cell by the text Job::toml, which needs no
// other file.
namespace mfsweep::python {

struct SolvedCell {
  job::Job job;
  CellSolution solution;
  std::vector<std::string> notes;
  std::vector<Index> ring_sizes;
  std::optional<mfs::SolvedProblem> answer{};  ///< if it was solved to an error
  std::shared_ptr<KeptCell> kept{};            ///< if it was not
};

/// Solves a cell as the command `solve` does. The last few fits and references are cached.
SolvedCell solve_one(const std::string& file, job::JobRequest request);

/// The same for `solve --error`.
SolvedCell solve_to_error(const std::string& file, job::JobRequest request, double error);

Numbers collocation_points_of(const std::string& toml);
/// These return the matrix A and the values of b, in the job's units.
Numbers matrix_of(const std::string& toml);
Numbers rhs_of(const std::string& toml);

}  // namespace mfsweep::python
