#include "job/large_error.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/scene.hpp"

namespace mfsweep::job {

double incident_size(double diameter, const Options& options, const Filament& filament) {
  constexpr double two_pi = 2 * std::numbers::pi;
  const double radius = diameter / 2;
  const double k = options.wavenumber;
  const bool is_far = std::isinf(filament.size);
  const double radii =
      std::max(1.0, options.filament_scale == Scale::rho ? filament.size / radius : filament.size);
  if (!model::is_complex_problem(options)) return is_far ? radius : 1 / (two_pi * radii);

  const double wave =
      is_far ? 1 : std::min(1 / two_pi, 1 / std::sqrt(4 * two_pi * k * radius * radii));
  return options.wall == Wall::neumann ? wave * std::min(1.0, k * radius + 1 / radii) : wave;
}

double log10_large_error(double diameter, const Options& options, const Filament& filament) {
  return std::log10(large_error_share * incident_size(diameter, options, filament));
}

double LargeErrors::log10_limit(Count cell) {
  const Grid& grid = job_->grid;
  const Count problem = cell / (grid.cell_count() / grid.problem_count());
  if (limits_.empty() || problem != problem_) limits_.assign(grid.filament_count(), no_value);
  problem_ = problem;

  double& limit = limits_[cell % grid.filament_count()];
  if (std::isnan(limit)) {
    const Coordinates at = grid.cell_coordinates(cell);
    const mfs::Settings settings = grid.settings(at, {.options = job_->options});
    limit = log10_large_error(job_->shapes[at[mfs::axis::shape]].curve.diameter(), settings.options,
                              settings.filament);
  }
  return limit;
}

}  // namespace mfsweep::job
