#include "sweep/schedule/cost_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mfs/solve_matrix.hpp"

namespace mfsweep::sweep {
namespace {

/// The most forecasts to make. Curves have their own limit, since a forecast takes milliseconds for
/// a new auxiliary curve and microseconds otherwise.
struct ForecastBudget {
  Count curves;
  Count boxes;
};

/// Returns the number of intervals on each axis. The axes that affect the cost most are divided
/// first.
UnitPlace parts_within(const UnitPlace& sizes, ForecastBudget budget) {
  UnitPlace parts{};
  const auto split = [&](mfs::AxisId id, Count max_parts, bool makes_curves) {
    Count& part = parts[id];
    if (part > 0) return;
    if (makes_curves) max_parts = std::min(max_parts, budget.curves);
    part = std::clamp<Count>(std::min(max_parts, budget.boxes), 1, sizes[id]);
    budget.boxes /= part;
    if (makes_curves) budget.curves /= part;
  };
  split(mfs::axis::n, std::max<Count>(32, budget.boxes / 256), false);
  split(mfs::axis_of(*mfs::find_axis_key("precision")), 8, false);
  split(mfs::axis_of(*mfs::find_axis_key("solver")), 5, false);
  split(mfs::axis::shape, budget.curves / 2, true);
  split(mfs::axis::aux, budget.curves, true);
  for (mfs::AxisId id = unit_axes; id-- > 0;) split(id, 4, id == mfs::axis::placement);
  return parts;
}

/// Cost rises or falls along the auxiliary axis, and one end of a box may be invalid, so both ends
/// count. On the other axes the middle stands for the box.
void forecast_box(CostBox& box, const job::Job& job, const UnitSpace& units, const UnitPlace& sizes,
                  const UnitForecast& forecast) {
  constexpr double min_seconds = 2e-6;
  constexpr std::size_t aux = mfs::axis::aux;
  UnitPlace at;
  for (std::size_t a = 0; a < unit_axes; ++a) at[a] = box.first[a] + box.count[a] / 2;
  at[aux] = box.first[aux];
  const solve::Cost low = forecast(unit_at(at, sizes));
  at[aux] += box.count[aux] - 1;
  const solve::Cost high = box.count[aux] == 1 ? low : forecast(unit_at(at, sizes));
  box.seconds = std::fmax((low.seconds + high.seconds) / 2, min_seconds);
  box.bytes = std::max(low.bytes, high.bytes);
  if (std::max(low.digits, high.digits) == 0 || job.most_unknowns < mfs::least_threaded_n) return;
  const Count matrix = units.matrix_of(unit_at(at, sizes));
  const model::SceneCell cell = job.cell(matrix, 0);
  box.threads_help = unknowns_of_matrix(job, matrix) >= mfs::least_threaded_n;
  box.runs_alone = box.threads_help && box.bytes > max_bytes_side_by_side &&
                   !model::is_simple(cell.bodies, cell.options);
}

std::vector<CostBox> forecast_boxes(const job::Job& job, const UnitPlace& parts,
                                    const UnitForecast& forecast) {
  const UnitPlace sizes = unit_axis_sizes(job);
  const UnitSpace units(job);
  std::vector<CostBox> boxes(std::accumulate(parts.begin(), parts.end(), 1UL, std::multiplies{}));
  for (std::size_t index = 0; index < boxes.size(); ++index) {
    CostBox& box = boxes[index];
    auto rest = static_cast<Count>(index);
    for (std::size_t a = unit_axes; a-- > 0; rest /= parts[a]) {
      box.first[a] = rest % parts[a] * sizes[a] / parts[a];
      box.count[a] = (rest % parts[a] + 1) * sizes[a] / parts[a] - box.first[a];
    }
    forecast_box(box, job, units, sizes, forecast);
  }
  return boxes;
}

}  // namespace

UnitPlace unit_axis_sizes(const job::Job& job) {
  UnitPlace sizes{UnitSpace(job).scenes()};
  for (mfs::AxisId id = 1; id < unit_axes; ++id) {
    const job::Axis& axis = job.grid.axis(id);
    sizes[id] = axis.changes() == mfs::Changes::matrix ? axis.size() : 1;
  }
  return sizes;
}

Count unit_at(const UnitPlace& place, const UnitPlace& sizes) {
  Count unit = 0;
  for (std::size_t a = 0; a < unit_axes; ++a) unit = unit * sizes[a] + place[a];
  return unit;
}

Count CostBox::units() const {
  return std::accumulate(count.begin(), count.end(), Count{1}, std::multiplies{});
}

std::vector<CostBox> map_costs(const job::Job& job, const UnitForecast& forecast, Count workers) {
  constexpr ForecastBudget coarse{.curves = 8, .boxes = 1024};
  constexpr double max_refinement = 64;
  const UnitPlace sizes = unit_axis_sizes(job);
  const UnitPlace parts = parts_within(sizes, coarse);
  std::vector<CostBox> boxes = forecast_boxes(job, parts, forecast);

  // Making the coarse map takes about 1% of a run of this many seconds. A run that is n times as
  // long can afford a map with n times as many boxes.
  constexpr double seconds_per_refinement = 2;
  double seconds = 0;
  for (const CostBox& box : boxes) seconds += box.seconds * static_cast<double>(box.units());
  const auto refinement = static_cast<Count>(
      std::fmin(seconds / static_cast<double>(workers) / seconds_per_refinement, max_refinement));
  if (refinement < 2) return boxes;
  const UnitPlace finer =
      parts_within(sizes, {coarse.curves * refinement, coarse.boxes * refinement});
  return finer == parts ? boxes : forecast_boxes(job, finer, forecast);
}

}  // namespace mfsweep::sweep
