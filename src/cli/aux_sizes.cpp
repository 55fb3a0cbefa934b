#include "cli/aux_sizes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "geometry/placement/depth.hpp"
#include "job/critical_size.hpp"
#include "model/scene_geometry.hpp"
#include "study/query/valid_depths.hpp"

namespace mfsweep::cli {
namespace {

/// Picks up to `max_count` filaments, evenly from the job's first to its last, and keeps the valid
/// ones. Formulas and several bodies have no critical size, so they get none.
std::vector<Filament> listed_filaments(const job::Job& job, const model::Bodies& bodies,
                                       Count max_count) {
  if (model::has_formulas(job.options) || bodies.size() > 1 || bodies.has_corners()) return {};
  const Count all = job.grid.filament_count();
  const Count count = std::min<Count>(all, max_count);
  std::vector<Filament> listed;
  for (Count k = 0; k < count; ++k) {
    const Filament filament = job.grid.filament(k * (all - 1) / std::max<Count>(count - 1, 1));
    if (model::is_valid_filament(bodies, job.options, filament)) listed.push_back(filament);
  }
  return listed;
}

/// The job's options, with the wall that has the most rings.
Options with_most_rings(const job::Job& job) {
  Options options = job.options;
  const job::Axis& walls = job.grid.axis(mfs::axis::wall);
  for (Count i = 0; i < walls.size(); ++i) {
    if (walls.number(i) == static_cast<double>(Wall::penetrable)) options.wall = Wall::penetrable;
  }
  return options;
}

geometry::AuxRange range_of_all_rings(const job::Job& job, const model::Bodies& bodies,
                                      Placement placement, double critical_depth) {
  Options options = with_most_rings(job);
  const Scale scale = options.aux_scale;
  if (scale != Scale::spacings) options.aux_scale = Scale::depth;
  const geometry::AuxRange depths =
      study::valid_depths(Scene(bodies, options, {job.grid.filament(0)}),
                          {.n = smallest_n(job),
                           .placement = placement,
                           .aux_outer = job.grid.axis(mfs::axis::aux_outer).numbers.max()});
  if (scale == options.aux_scale) return depths;
  if (scale == Scale::critical) return {depths.low / critical_depth, depths.high / critical_depth};
  const Curve* curve = bodies.centred_curve();
  if (curve == nullptr) return {no_value, no_value};
  const auto size_at = [&](double depth) {
    const double size = geometry::aux_size(*curve, {options.problem, placement, scale},
                                           geometry::depth_sign(options.problem) * depth);
    return std::isfinite(size) ? size : options.problem == Problem::exterior ? 0 : HUGE_VAL;
  };
  const auto [low, high] = std::minmax({size_at(depths.low), size_at(depths.high)});
  return {low, high};
}

}  // namespace

std::vector<AuxSizes> sizes_by_placement(const job::Job& job, const job::Shape& shape,
                                         Count max_filaments) {
  const model::Bodies& bodies = shape.bodies;
  const std::vector<Filament> filaments = listed_filaments(job, bodies, max_filaments);
  std::optional<job::CriticalSize> critical;
  if (!filaments.empty()) critical.emplace(job, shape);
  std::vector<AuxSizes> all;
  const job::Axis& axis = job.grid.axis(mfs::axis::placement);
  for (Count i = 0; i < axis.size(); ++i) {
    const auto placement = static_cast<Placement>(static_cast<int>(axis.number(i)));
    AuxSizes& sizes = all.emplace_back(AuxSizes{axis.text(i), {no_value, no_value}, {}});
    for (const Filament& filament : filaments) {
      sizes.critical.emplace_back(filament, (*critical)(placement, filament));
    }
    const double critical_depth =
        filaments.empty() ? no_value : sizes.critical.front().second.depth;
    if (placement != Placement::circle &&
        !study::has_one_plain_ring(bodies, with_most_rings(job))) {
      sizes.valid = range_of_all_rings(job, bodies, placement, critical_depth);
      continue;
    }
    const Curve& curve = *bodies.centred_curve();
    const auto [family, unit] = geometry::aux_curve_of(
        curve, job.options, {.n = smallest_n(job), .aux = 1, .placement = placement},
        critical_depth);
    if (!std::isfinite(unit)) continue;
    const geometry::AuxRange range = geometry::valid_aux_range(curve, family);
    sizes.valid = {range.low / unit, range.high / unit};
  }
  return all;
}

}  // namespace mfsweep::cli
