#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_matrix.hpp"
#include "sweep/schedule/unit_space.hpp"

namespace mfsweep::sweep {

/// A unit has a multi-index over the axes that define a matrix, slowest first. Entry 0, the place
/// of the shape, holds the scene's index, and the other axes of the problem have size 1.
inline constexpr std::size_t unit_axes = mfs::first_axis(mfs::Changes::filament);
using UnitPlace = std::array<Count, unit_axes>;

UnitPlace unit_axis_sizes(const job::Job& job);
Count unit_at(const UnitPlace& place, const UnitPlace& sizes);

/// A larger matrix of several rings or of corners is solved by all threads of a rank together, so
/// that the rank's memory stays near that of one such matrix.
inline constexpr std::size_t max_bytes_side_by_side = std::size_t{64} << 20;

/// Units that are taken to cost the same: an interval on each axis.
struct CostBox {
  UnitPlace first{};
  UnitPlace count{};
  double seconds = 0;  ///< This and `bytes` are the forecast for one unit.
  std::size_t bytes = 0;
  bool threads_help = false;  ///< Several threads can share one of its matrices.
  bool runs_alone = false;    ///< Its matrices are too large to be solved side by side.

  [[nodiscard]] Count units() const;
};

using UnitForecast = std::function<solve::Cost(Count unit)>;

/// Divides the units into a bounded number of boxes, ordered by scene, and forecasts the cost of
/// each. The longer the run will take on `workers` threads, the finer the boxes are.
std::vector<CostBox> map_costs(const job::Job& job, const UnitForecast& forecast, Count workers);

}  // namespace mfsweep::sweep
