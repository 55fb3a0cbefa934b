// Where a scene's filaments lie.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/scene_geometry.hpp"

namespace mfsweep::model {
namespace {

bool is_centre_of_circle(const Scene& scene, const Filament& filament) {
  if (scene.rings().size() != 1 || scene.boundary(0).curve() == nullptr) return false;
  Point centre;
  for (const auto& [k, c] : scene.shape().modes()) {
    if (k != 0 && k != 1) return false;
    if (k == 0) centre = c;
  }
  return is_filament_at(scene, filament, scene.boundary(0).to_scene(centre));
}

/// The distance from the origin at which the ray at `phi` degrees crosses the scene's one wall: its
/// outermost crossing, or in a cavity its innermost.
double distance_to_wall(const Scene& scene, double phi) {
  const geometry::Boundary& wall = scene.boundary(0);
  const Problem problem = scene.options().problem;
  if (const Curve* curve = scene.bodies().centred_curve())
    return std::abs(curve->at(geometry::ray_crossing(*curve, problem, phi - wall.angle())));
  const Point back = std::conj(geometry::ray_direction(phi));
  const auto is_left = [&](double t) { return (wall.at(t) * back).imag() > 0; };
  const Index count = wall.curve() == nullptr
                          ? 64 * wall.side_count()
                          : 1024 + 16 * Index{std::max(-wall.curve()->modes().front().k,
                                                       wall.curve()->modes().back().k)};
  const double step = 2 * std::numbers::pi / static_cast<double>(count);
  std::vector<double> distances;
  for (Index j = 0; j < count; ++j) {
    double low = step * static_cast<double>(j);
    double high = low + step;
    const bool starts_left = is_left(low);
    if (starts_left == is_left(step * static_cast<double>((j + 1) % count))) continue;
    for (int halving = 0; halving < 60; ++halving) {
      const double middle = (low + high) / 2;
      (is_left(middle) == starts_left ? low : high) = middle;
    }
    if (const double along = (wall.at(low) * back).real(); along > 0) distances.push_back(along);
  }
  if (distances.empty()) return no_value;
  return problem == Problem::exterior ? std::ranges::max(distances) : std::ranges::min(distances);
}

/// A filament's distance from the origin, to double's precision.
double filament_distance(const Scene& scene, const Filament& filament) {
  const bool is_ratio = scene.options().filament_scale == Scale::ratio;
  return filament.size * (is_ratio ? distance_to_wall(scene, filament.phi) : 1);
}

/// The place of a filament that is not far, unless it is on a wall.
std::optional<Point> filament_position(const Scene& scene, const Filament& filament) {
  const Options& options = scene.options();
  if (scene.is_simple())
    return geometry::filament_position(scene.shape(), options.problem, options.filament_scale,
                                       filament);
  if (geometry::is_far(filament)) return {};
  const Point z = filament_distance(scene, filament) * geometry::ray_direction(filament.phi);
  return scene.bodies().locate({&z, 1})[0].on_wall ? std::nullopt : std::optional(z);
}

FilamentPlace place_filament(const Scene& scene, const Filament& filament) {
  if (scene.options().load != Load::filament)
    return {.valid = true, .is_formula = true, .z = {}, .gap = HUGE_VAL, .image_depth = HUGE_VAL};
  if (geometry::is_far(filament) && scene.options().problem == Problem::exterior) {
    return {.valid = true,
            .is_far = true,
            .z = geometry::ray_direction(filament.phi),
            .gap = HUGE_VAL,
            .image_depth = HUGE_VAL};
  }
  const std::optional<Point> z = filament_position(scene, filament);
  const Index region = !z ? none : scene.is_simple() ? 0 : region_at(scene, *z);
  if (region == none) return {};
  const double unit = length_unit(scene);
  FilamentPlace place{.valid = true, .region = region, .z = *z / unit, .gap = HUGE_VAL};
  for (Index wall = 0; wall < scene.bodies().size(); ++wall) {
    const geometry::Boundary& boundary = scene.boundary(wall);
    const double t = boundary.nearest({&*z, 1})[0].t;
    const double gap = std::abs(boundary.at(t) - *z);
    if (gap / unit > place.gap) continue;
    const double steps = gap / std::abs(boundary.at(t, 1));
    place.nearest_t = t;
    place.gap = gap / unit;
    place.image_depth = scene.walls()[wall].inside == region ? -std::log1p(-std::min(steps, 0.99))
                                                             : std::log1p(steps);
  }
  place.at_circle_centre = is_centre_of_circle(scene, filament);
  return place;
}

/// In the job's units; for a far one, its direction.
geometry::BigPoint exact_position(const Scene& scene, const Filament& filament) {
  const Options& options = scene.options();
  if (scene.is_simple())
    return geometry::exact_filament(scene.shape(), options.problem, options.filament_scale,
                                    filament);
  return geometry::BigPoint::from_degrees(filament.phi) *
         Big(geometry::is_far(filament) ? 1 : filament_distance(scene, filament));
}

}  // namespace

bool is_filament_at(const Scene& scene, const Filament& filament, Point z) {
  if (z == 0.0) return filament.size == 0;
  return scene.options().filament_scale == Scale::rho && std::fmod(filament.phi, 90) == 0 &&
         filament.size * geometry::ray_direction(filament.phi) == z;
}

bool is_valid_filament(const Bodies& bodies, const Options& options, const Filament& filament) {
  return place_filament({bodies, options, {filament}}, filament).valid;
}

std::shared_ptr<const std::vector<FilamentPlace>> filament_places(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    std::vector<FilamentPlace> places;
    for (const Filament& filament : scene.filaments()) {
      places.push_back(place_filament(scene, filament));
    }
    return places;
  });
}

std::shared_ptr<const std::vector<geometry::BigPoint>> exact_filaments(const Scene& scene,
                                                                       const Rung& rung) {
  const long bits = geometry_bits(rung);
  return scene.cache().per_scene.get(std::tuple{bits}, [&] {
    const BigPrecision precision(bits);
    std::vector<geometry::BigPoint> points(scene.filaments().size());
    if (scene.options().load != Load::filament) return points;
    for (const Index i : valid_filaments(scene)) {
      const Filament& filament = scene.filaments()[i];
      points[i] = exact_position(scene, filament) *
                  Big(geometry::is_far(filament) ? 1 : 1 / length_unit(scene));
    }
    return points;
  });
}

std::vector<Index> valid_filaments(const Scene& scene) {
  const auto places = filament_places(scene);
  std::vector<Index> valid;
  for (Index i = 0; i < std::ssize(*places); ++i) {
    if ((*places)[i].valid) valid.push_back(i);
  }
  return valid;
}

std::vector<Index> valid_loads(const Scene& scene) {
  const auto places = filament_places(scene);
  std::vector<Index> valid;
  for (Index load = 0; load < static_cast<Index>(scene.load_count()); ++load) {
    if ((*places)[scene.filament_of(load)].valid) valid.push_back(load);
  }
  return valid;
}

}  // namespace mfsweep::model
