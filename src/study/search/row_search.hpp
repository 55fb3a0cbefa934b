#pragma once

#include <functional>

#include "mfs/solve_matrix.hpp"
#include "study/search/depth_space.hpp"
#include "study/search/lookahead.hpp"
#include "study/search/tune.hpp"

namespace mfsweep::study {

/// Whether `tune` gives a row for each value of the axis.
inline bool poses_problem(const job::Axis& axis) { return axis.changes() != mfs::Changes::matrix; }

/// The number of combinations of the axes that pose the problem if `of_problem`, and otherwise of
/// those that choose the method.
Count combinations(const job::Grid& grid, bool of_problem);
/// A copy of `at` with those axes set to their combination number `index`, the last axis fastest.
job::Coordinates with_combination(const job::Grid& grid, bool of_problem, Count index,
                                  job::Coordinates at = {});

/// The `error_floor` to search with: the job's, or if the goal is under that, a power of ten at
/// least a decade under the goal.
double error_floor_for(const Options& options, const GoalLimits& limits);

/// True if the job has corners and gives no `grading`, which `tune` then searches.
bool searches_grading(const job::Job& job);

/// The solver, the cache and the threads that all rows share.
struct RowContext {
  using Solve = std::function<solve::MatrixResult(const Scene&, const Method&)>;

  Solve solve;
  Solve solve_ahead;  ///< for spare threads; it never waits for more than its share of the memory
  SpareThreads& spare;
  std::function<void()> count_trial;
  std::function<DepthSpace(const Scene&, const Method&)> depth_space;
};

/// Searches the problem at `at`, under every combination of the job's other axes.
TunedRow search_row(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
                    const RowContext& context);

}  // namespace mfsweep::study
