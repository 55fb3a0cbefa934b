#pragma once

#include <string>
#include <vector>

#include "job/job.hpp"

// What the command and the Python package share of a solve to a given error.
namespace mfsweep::study {

/// True if doubles cannot hold an answer that has this error, so that it is also given as text.
constexpr bool needs_text(double error) { return error < 1e-15; }

/// Throws InputError unless the error is a finite number above 0.
void check_error_goal(double error);

/// The problem of a job of one cell that was loaded with JobRequest::without_method. Throws
/// InputError, which starts with `source`, if its filament is not valid.
model::SceneCell one_problem(const job::Job& job, const std::string& source);

/// The job's notices for a solve, without those that the notes on its answer repeat. With
/// `to_error`, they also name the keys that one_problem leaves out.
std::vector<std::string> solve_notices(const job::Job& job, bool to_error);

}  // namespace mfsweep::study
