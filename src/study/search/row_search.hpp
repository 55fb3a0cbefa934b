#pragma once

#include <functional>

#include "mfs/solve_matrix.hpp"
#include "study/search/depth_space.hpp"
#include "study/search/tune.hpp"

namespace mfsweep::study {

/// Whether `tune` gives a row for each value of the axis.
inline bool poses_problem(const job::Axis& axis) { return axis.changes() != mfs::Changes::matrix; }

/// The combinations of the axes that pose the problem, or else of those that say how to solve it.
Count combinations(const job::Grid& grid, bool of_problem);
/// `at`, moved to one of them. The last axis is the fastest.
job::Coordinates with_combination(const job::Grid& grid, bool of_problem, Count index,
                                  job::Coordinates at = {});

/// The job's `error_floor`; or for a goal under that, a power of ten at least a decade lower.
double error_floor_for(const Options& options, const GoalLimits& limits);

/// What the rows share.
struct RowTools {
  std::function<solve::MatrixResult(const Scene&, const Method&)> solve;
  std::function<DepthSpace(Placement)> depth_space;
};

/// Searches the problem at `at`, under every combination of the job's other axes.
TunedRow search_row(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
                    const RowTools& tools);

}  // namespace mfsweep::study
