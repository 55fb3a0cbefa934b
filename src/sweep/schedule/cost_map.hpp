#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_matrix.hpp"
#include "sweep/schedule/unit_space.hpp"

namespace mfsweep::sweep {

/// The axes of a unit's index, slowest first: those of a matrix. The scene stands where the shape
/// does, for all axes of the problem.
inline constexpr std::size_t unit_axes = mfs::first_axis(mfs::Changes::filament);
using UnitPlace = std::array<Count, unit_axes>;

UnitPlace unit_axis_sizes(const job::Job& job);
Count unit_at(const UnitPlace& place, const UnitPlace& sizes);

/// Units that are taken to cost the same: an interval on each axis.
struct CostBox {
  UnitPlace first{};
  UnitPlace count{};
  double seconds = 0;  ///< of one unit
  std::size_t bytes = 0;
  bool threads_help = false;

  [[nodiscard]] Count units() const;
};

using UnitForecast = std::function<solve::Cost(Count unit)>;

/// Cuts the units into a bounded number of boxes, in the order of their scenes, and forecasts each.
/// A run that will be long affords finer boxes than one of a second.
std::vector<CostBox> map_costs(const job::Job& job, const UnitForecast& forecast, Count workers);

}  // namespace mfsweep::sweep
