#include "job/large_error.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "model/loads.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

double size_on_wall(double diameter, Wall wall, const Options& options, const Filament& filament) {
  constexpr double two_pi = 2 * std::numbers::pi;
  const double radius = diameter / 2;
  const double k = options.wavenumber;
  const bool is_far = std::isinf(filament.size);
  const double radii =
      std::max(1.0, options.filament_scale == Scale::rho ? filament.size / radius : filament.size);
  if (!model::is_complex_problem(options)) return is_far ? radius : 1 / (two_pi * radii);

  const double wave =
      is_far ? 1 : std::min(1 / two_pi, 1 / std::sqrt(4 * two_pi * k * radius * radii));
  return wall == Wall::neumann ? wave * std::min(1.0, k * radius + 1 / radii) : wave;
}

}  // namespace

std::string_view large_error_words_for(const Options& options) {
  return model::has_formulas(options) ? "over 1% of the given field on the wall"
                                      : large_error_words;
}

double incident_size(double diameter, const Options& options, const Filament& filament) {
  return size_on_wall(diameter, model::condition_of(options), options, filament);
}

double log10_large_error(double diameter, const Options& options, const Filament& filament) {
  return std::log10(large_error_share * incident_size(diameter, options, filament));
}

double log10_large_error(const model::Bodies& bodies, const Options& options,
                         const Filament& load) {
  double size = 0;
  for (Index b = 0; options.load == Load::filament && b < bodies.size(); ++b) {
    const geometry::Boundary& wall = bodies[b].boundary;
    Filament seen = load;
    if (options.filament_scale == Scale::rho && wall.centre() != 0.0 && !geometry::is_far(load))
      seen.size = std::abs(load.size * geometry::ray_direction(load.phi) - wall.centre());
    size = std::max(size, size_on_wall(wall.diameter(), bodies[b].wall(options), options, seen));
  }
  if (model::has_formulas(options) || bodies.has_data())
    size = std::fmax(size, model::formula_size(bodies, options, load));
  return std::log10(large_error_share * size);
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
    limit = log10_large_error(job_->shapes[at[mfs::axis::shape]].bodies, settings.options,
                              settings.filament);
  }
  return limit;
}

}  // namespace mfsweep::job
