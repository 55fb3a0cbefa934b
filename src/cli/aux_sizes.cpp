#include "cli/aux_sizes.hpp"

#include <cmath>
#include <optional>

#include "model/scene.hpp"

namespace mfsweep::cli {
namespace {

/// Picks up to `max_count` filaments, evenly from the job's first to its last, and keeps the valid
/// ones. A job with formulas has no critical size, so it gets none.
std::vector<Filament> listed_filaments(const job::Job& job, const Curve& curve, Count max_count) {
  if (model::has_formulas(job.options)) return {};
  const Count all = job.grid.filament_count();
  const Count count = std::min<Count>(all, max_count);
  std::vector<Filament> listed;
  for (Count k = 0; k < count; ++k) {
    const Filament filament = job.grid.filament(k * (all - 1) / std::max<Count>(count - 1, 1));
    if (geometry::is_valid_filament(curve, job.options.problem, job.options.filament_scale,
                                    filament))
      listed.push_back(filament);
  }
  return listed;
}

}  // namespace

std::vector<AuxSizes> sizes_by_placement(const job::Job& job, const Curve& curve,
                                         Count max_filaments) {
  const std::vector<Filament> filaments = listed_filaments(job, curve, max_filaments);
  std::optional<geometry::CriticalAux> critical;
  if (!filaments.empty()) critical.emplace(curve, job.options);
  std::vector<AuxSizes> all;
  const job::Axis& axis = job.grid.axis(mfs::axis::placement);
  for (Count i = 0; i < axis.size(); ++i) {
    const auto placement = static_cast<Placement>(static_cast<int>(axis.number(i)));
    AuxSizes& sizes = all.emplace_back(AuxSizes{axis.text(i), {no_value, no_value}, {}});
    for (const Filament& filament : filaments) {
      sizes.critical.emplace_back(filament, (*critical)(placement, filament));
    }
    const auto [family, unit] = geometry::aux_curve_of(
        curve, job.options, {.n = smallest_n(job), .aux = 1, .placement = placement},
        filaments.empty() ? no_value : sizes.critical.front().second.depth);
    if (!std::isfinite(unit)) continue;
    const geometry::AuxRange range = geometry::valid_aux_range(curve, family);
    sizes.valid = {range.low / unit, range.high / unit};
  }
  return all;
}

}  // namespace mfsweep::cli
