#include "model/scene_geometry.hpp"

#include <cmath>

#include <algorithm>
#include "geometry/placement/critical.hpp"

namespace mfsweep::model {
namespace {

/// All limb rungs share one exact geometry.
long geometry_bits(const Rung& rung) { return std::max(256L, rung.bits() + 32); }

bool is_centre_of_circle(const Scene& scene, const Filament& filament, Point z) {
  Point centre;
  for (const auto& [k, c] : scene.shape().modes()) {
    if (k != 0 && k != 1) return false;
    if (k == 0) centre = c;
  }
  if (centre == 0.0) return filament.size == 0;
  const bool is_exact =
      scene.options().filament_scale == Scale::rho && std::fmod(filament.phi, 90) == 0;
  return is_exact && filament.size == std::abs(centre) &&
         std::abs(z - centre) < 1e-15 * std::abs(z) && centre.real() * centre.imag() == 0;
}

/// The place of a valid filament that is not far.
std::optional<Point> filament_position(const Scene& scene, const Filament& filament) {
  const Options& options = scene.options();
  if (scene.is_simple())
    return geometry::filament_position(scene.shape(), options.problem, options.filament_scale,
                                       filament);
  const Point z = filament.size * geometry::ray_direction(filament.phi);
  const auto is_on = [&](const SceneWall& wall) {
    return geometry::in_field_region(wall.path, Problem::exterior, z - wall.centre) ==
           geometry::in_field_region(wall.path, Problem::interior, z - wall.centre);
  };
  return std::ranges::any_of(scene.walls(), is_on) ? std::nullopt : std::optional(z);
}

/// The region of a point that lies on no wall.
Index region_at(const Scene& scene, Point z) {
  if (scene.is_simple()) return 0;
  const auto by_region = points_by_region(scene, {&z, 1});
  const auto found = std::ranges::find(by_region, 1U, &std::vector<Index>::size);
  return found == by_region.end() ? none : found - by_region.begin();
}

FilamentPlace place_filament(const Scene& scene, const Filament& filament) {
  if (scene.options().load != Load::filament)
    return {.valid = true, .is_formula = true, .z = {}, .gap = HUGE_VAL, .image_depth = HUGE_VAL};
  if (geometry::is_far(filament) && scene.walls().front().outside != none) {
    return {.valid = true,
            .is_far = true,
            .z = geometry::ray_direction(filament.phi),
            .gap = HUGE_VAL,
            .image_depth = HUGE_VAL};
  }
  const std::optional<Point> z = filament_position(scene, filament);
  const Index region = z ? region_at(scene, *z) : none;
  if (region == none) return {};
  const double unit = length_unit(scene);
  FilamentPlace place{.valid = true, .region = region, .z = *z / unit, .gap = HUGE_VAL};
  for (const SceneWall& wall : scene.walls()) {
    const double t = geometry::nearest_parameter(wall.path, *z - wall.centre);
    const double gap = std::abs(wall.path.at(t) + wall.centre - *z);
    if (gap / unit > place.gap) continue;
    const double steps = gap / std::abs(wall.path.at(t, 1));
    place.nearest_t = t;
    place.gap = gap / unit;
    place.image_depth =
        wall.inside == region ? -std::log1p(-std::min(steps, 0.99)) : std::log1p(steps);
  }
  place.at_circle_centre = scene.is_simple() && is_centre_of_circle(scene, filament, *z);
  return place;
}

/// A curve about a wall's own origin, as it lies in the scene and in the scene's unit.
geometry::ExactCurve in_scene(const Scene& scene, Index wall, geometry::ExactCurve curve) {
  const Point centre = scene.walls()[wall].centre;
  if (centre != 0.0) curve.modes.push_back({0, geometry::BigPoint(centre)});
  return curve.in_units_of(length_unit(scene));
}

std::optional<double> ring_depth(const Scene& scene, const Method& method, Index ring) {
  const geometry::AuxCurve aux = scene_aux(scene, method, ring);
  return *scene.cache().per_aux.get(std::tuple{aux.size, method.placement, ring}, [&] {
    return geometry::aux_depth(scene.walls()[scene.rings()[ring].wall].path, aux.family, aux.size);
  });
}

}  // namespace

double length_unit(const Scene& scene) {
  const int exponent = std::ilogb(scene.shape().diameter());
  return std::abs(exponent) <= 20 ? 1 : std::ldexp(1.0, exponent);
}

geometry::ExactCurve scene_boundary(const Scene& scene, Index wall) {
  return in_scene(scene, wall, geometry::exact_boundary(scene.walls()[wall].path));
}

template <RealNumber Real>
std::shared_ptr<const geometry::Nodes<Real>> scene_nodes(const Scene& scene, const Rung& rung,
                                                         Index count, double shift, Index wall) {
  return scene.cache().per_size.get(std::tuple{count, shift, rung.digits, wall}, [&] {
    const BigPrecision precision(rung.scalar_bits());
    return geometry::Nodes<Real>(scene_boundary(scene, wall), count, shift);
  });
}

std::vector<std::vector<Index>> points_by_region(const Scene& scene,
                                                 std::span<const Point> points) {
  if (scene.is_simple())
    return {geometry::field_region_indices(scene.shape(), scene.options().problem, points)};
  std::vector<Index> regions(points.size(), scene.walls().front().outside);
  for (const SceneWall& wall : scene.walls()) {
    std::vector<Point> moved(points.begin(), points.end());
    for (Point& z : moved) z -= wall.centre;
    // This set holds the wall itself: with the outside, unless that is solid.
    const Problem side = wall.outside == none ? Problem::interior : Problem::exterior;
    std::vector<bool> inside(points.size(), side == Problem::exterior);
    for (const Index p : geometry::field_region_indices(wall.path, side, moved)) inside[p].flip();
    for (std::size_t p = 0; p < points.size(); ++p) {
      if (inside[p]) regions[p] = wall.inside;
    }
  }
  std::vector<std::vector<Index>> by_region(scene.regions().size());
  for (Index p = 0; p < std::ssize(points); ++p) {
    if (regions[p] != none) by_region[regions[p]].push_back(p);
  }
  return by_region;
}

std::shared_ptr<const std::vector<std::vector<Index>>> points_by_region(const Scene& scene) {
  return scene.cache().per_scene.get([&] { return points_by_region(scene, scene.points()); });
}

geometry::AuxCurve scene_aux(const Scene& scene, const Method& method, Index ring) {
  const Options& options = scene.options();
  double critical_depth = 0;
  if (options.aux_scale == Scale::critical) {
    critical_depth = *scene.cache().per_scene.get([&] {
      const geometry::CriticalAux critical(scene.shape(), options);
      return critical(Placement::continuation, scene.filaments().at(0)).depth;
    });
  }
  const Curve& path = scene.walls()[scene.rings()[ring].wall].path;
  geometry::AuxCurve aux = geometry::aux_curve_of(path, options, method, critical_depth);
  aux.family.problem = scene.rings()[ring].side;
  return aux;
}

Method with_sources(const Scene& scene, Method method, int n) {
  if (scene.options().aux_scale == Scale::spacings) method.aux *= static_cast<double>(n) / method.n;
  method.n = n;
  return method;
}

std::optional<double> scene_aux_depth(const Scene& scene, const Method& method) {
  for (Index ring = 1; ring < std::ssize(scene.rings()); ++ring) {
    if (!ring_depth(scene, method, ring)) return {};
  }
  return ring_depth(scene, method, 0);
}

std::shared_ptr<const geometry::ExactCurve> ring_curve(const Scene& scene, const Method& method,
                                                       const Rung& rung, Index ring) {
  const double depth = ring_depth(scene, method, ring).value();
  const long bits = geometry_bits(rung);
  const geometry::AuxCurve aux = scene_aux(scene, method, ring);
  return scene.cache().per_aux.get(std::tuple{aux.size, method.placement, ring, bits}, [&] {
    const BigPrecision precision(bits);
    const Index wall = scene.rings()[ring].wall;
    return in_scene(
        scene, wall,
        geometry::exact_aux_curve(scene.walls()[wall].path, aux.family, aux.size, depth));
  });
}

template <RealNumber Real>
RingSources<Real>::RingSources(const Scene& scene, const Method& method, const Rung& rung,
                               Index ring) {
  const auto curve = ring_curve(scene, method, rung, ring);
  const auto nodes = scene_nodes<Real>(scene, rung, method.n, 0, scene.rings()[ring].wall);
  points = nodes->points_of(*curve);
  extent = curve->extent() + std::abs(to_double(curve->normal_depth)) * nodes->normal_error();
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
    const Options& options = scene.options();
    std::vector<geometry::BigPoint> points(scene.filaments().size());
    if (options.load != Load::filament) return points;
    for (const Index i : valid_filaments(scene)) {
      points[i] = geometry::exact_filament(scene.shape(), options.problem, options.filament_scale,
                                           scene.filaments()[i]) *
                  Big(geometry::is_far(scene.filaments()[i]) ? 1 : 1 / length_unit(scene));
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

#define MFSWEEP_SCENE_NODES(Real)                                          \
  template struct RingSources<Real>;                                       \
  template std::shared_ptr<const geometry::Nodes<Real>> scene_nodes<Real>( \
      const Scene&, const Rung&, Index, double, Index);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_SCENE_NODES)

}  // namespace mfsweep::model
