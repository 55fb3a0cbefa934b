#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_to_error.hpp"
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
};

/// A problem that was solved to an error. A copy from a pickle lacks the answer, and finds it again
/// when it is first needed. Threads may share one.
class KeptAnswer {
 public:
  KeptAnswer(std::string toml, double error, std::optional<mfs::SolvedProblem> answer = {})
      : toml_(std::move(toml)), error_(error), answer_(std::move(answer)) {}

  [[nodiscard]] const std::string& toml() const { return toml_; }
  [[nodiscard]] double error() const { return error_; }
  mfs::SolvedProblem answer();

 private:
  std::string toml_;
  double error_;
  std::mutex mutex_;
  std::optional<mfs::SolvedProblem> answer_;
};

/// The field at some points.
struct FieldRows {
  Status status = Status::pending;
  Numbers rows;  ///< of shape (5, points), with a row for each member of FieldValue
  /// The scattered field with all its digits, if doubles cannot hold them.
  std::vector<std::pair<std::string, std::string>> texts{};
};

/// Solves a cell as the command `solve` does. The last few fits and references are cached.
SolvedCell solve_one(const std::string& file, job::JobRequest request);

/// The same for `solve --error`.
SolvedCell solve_to_error(const std::string& file, job::JobRequest request, double error);

/// Solves the cell with these points.
FieldRows field_of(const std::string& toml, std::span<const Point> points);
/// Evaluates the answer there.
FieldRows field_of(KeptAnswer& kept, std::span<const Point> points);

Numbers collocation_points_of(const std::string& toml);
/// These return the matrix A and the values of b, in the job's units.
Numbers matrix_of(const std::string& toml);
Numbers rhs_of(const std::string& toml);

}  // namespace mfsweep::python
