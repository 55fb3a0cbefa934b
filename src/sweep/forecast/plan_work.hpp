#pragma once

#include <cstddef>
#include <memory>

#include "job/job.hpp"

namespace mfsweep::sweep {

/// The work in a job, in seconds of one core of this machine. UnitSpace defines units and scenes.
struct Workload {
  Count units = 0;
  Count scenes = 0;
  Count curves = 0;            ///< sets of units that differ only in N
  double solving_seconds = 0;  ///< of all units together
  double scene_seconds = 0;    ///< what a rank spends once on a scene: the reference solution
  double curve_seconds = 0;    ///< and once on a curve: placing it, and predicting κ
  double longest_scene_seconds =
      0;  ///< the most that one scene takes, of which scene_seconds is the mean
  double longest_seconds = 0;
  Count longest_matrix = 0;
  bool threads_help = false;      ///< with the longest matrix
  int most_digits = 0;            ///< of the highest rung predicted; 0 if no matrix is factored
  std::size_t largest_bytes = 0;  ///< of one unit
  Count sampled_units = 0;
  Count timed_units = 0;
};

/// Forecasts a sample of the units by the cost model, and scales the model by timing real solves
/// of at most `bytes` each. It takes a few seconds for any size of grid.
Workload measure_workload(const std::shared_ptr<const job::Job>& job, std::size_t bytes);

}  // namespace mfsweep::sweep
