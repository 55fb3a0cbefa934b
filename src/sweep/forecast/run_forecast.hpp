#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "job/job.hpp"

namespace mfsweep::sweep {

/// The work in a job, in seconds of one core of this machine. UnitSpace defines units and scenes.
struct Workload {
  Count units = 0;
  Count scenes = 0;
  Count curves = 0;            ///< Units that differ only in N share one auxiliary curve.
  double solving_seconds = 0;  ///< This is the sum over all units.
  double scene_seconds = 0;    ///< This is the mean time for a scene's reference and tables.
  double curve_seconds = 0;    ///< This is the time to place a curve and to predict its κ.
  double longest_scene_seconds = 0;
  double longest_seconds = 0;
  Count longest_matrix = 0;
  bool threads_help = false;  ///< Several threads can share the longest matrix.
  bool runs_alone = false;    ///< Large matrices are not solved side by side.
  /// This is the highest precision, in decimal digits, that any matrix is predicted to need. It is
  /// 0 if no matrix is factored.
  int max_digits = 0;
  std::size_t largest_bytes = 0;  ///< This is the memory of the largest unit.
  Count sampled_units = 0;
  Count timed_units = 0;
};

/// Forecasts a sample of the units by the cost model, and scales the model by timing real solves
/// of at most `bytes` each. It takes a few seconds for any size of grid.
Workload measure_workload(const std::shared_ptr<const job::Job>& job, std::size_t bytes);

/// The forecast of a whole run, with one core like this machine's for each thread.
struct RunForecast {
  double seconds = 0;
  double core_seconds = 0;     ///< This is the time if one core did all the computing.
  double writing_seconds = 0;  ///< This part of `seconds` writes the result.
  double bytes_per_rank = 0;   ///< This assumes that each thread holds the largest matrix.
  double least_bytes_per_rank = 0;
  std::uint64_t output_bytes = 0;
};

RunForecast forecast_run(const job::Job& job, const Workload& work, int ranks, int threads);

}  // namespace mfsweep::sweep
