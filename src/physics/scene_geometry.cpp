#include "physics/scene_geometry.hpp"

#include <cmath>

#include "geometry/placement/critical.hpp"

namespace mfsweep::physics {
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

FilamentPlace place_filament(const Scene& scene, const Filament& filament) {
  const Curve& shape = scene.shape();
  const Problem problem = scene.options().problem;
  const auto z =
      geometry::filament_position(shape, problem, scene.options().filament_scale, filament);
  if (geometry::is_far(filament) && problem == Problem::exterior) {
    return {.valid = true,
            .is_far = true,
            .z = geometry::ray_direction(filament.phi),
            .gap = HUGE_VAL,
            .image_depth = HUGE_VAL};
  }
  if (!z) return {};
  const double t = geometry::nearest_parameter(shape, *z);
  const double gap = std::abs(shape.at(t) - *z);
  const double steps = gap / std::abs(shape.at(t, 1));
  return {.valid = true,
          .z = *z / length_unit(scene),
          .nearest_t = t,
          .gap = gap / length_unit(scene),
          .image_depth = problem == Problem::exterior ? std::log1p(steps)
                                                      : -std::log1p(-std::min(steps, 0.99)),
          .at_circle_centre = is_centre_of_circle(scene, filament, *z)};
}

}  // namespace

double length_unit(const Scene& scene) {
  const int exponent = std::ilogb(scene.shape().diameter());
  return std::abs(exponent) <= 20 ? 1 : std::ldexp(1.0, exponent);
}

geometry::ExactCurve scene_boundary(const Scene& scene) {
  return geometry::exact_boundary(scene.shape()).in_units_of(length_unit(scene));
}

template <RealNumber Real>
std::shared_ptr<const geometry::Nodes<Real>> scene_nodes(const Scene& scene, const Rung& rung,
                                                         Index count, double shift) {
  const std::tuple key{count, shift, rung.digits};
  return scene.cache().per_size.get(key, [&] {
    const BigPrecision precision(rung.scalar_bits());
    return geometry::Nodes<Real>(scene_boundary(scene), count, shift);
  });
}

geometry::AuxCurve scene_aux(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  if (options.aux_scale != Scale::critical)
    return geometry::aux_curve_of(scene.shape(), options, method, 0);
  const auto critical = scene.cache().per_scene.get([&] {
    return geometry::CriticalAux(scene.shape(), options)(Placement::continuation,
                                                         scene.filaments().at(0));
  });
  return geometry::aux_curve_of(scene.shape(), options, method, critical->depth);
}

Method with_sources(const Scene& scene, Method method, int n) {
  if (scene.options().aux_scale == Scale::spacings) method.aux *= static_cast<double>(n) / method.n;
  method.n = n;
  return method;
}

std::optional<double> scene_aux_depth(const Scene& scene, const Method& method) {
  const geometry::AuxCurve aux = scene_aux(scene, method);
  return *scene.cache().per_aux.get(std::tuple{aux.size, method.placement}, [&] {
    return geometry::aux_depth(scene.shape(), aux.family, aux.size);
  });
}

std::shared_ptr<const geometry::ExactCurve> scene_aux_curve(const Scene& scene,
                                                            const Method& method,
                                                            const Rung& rung) {
  const double depth = scene_aux_depth(scene, method).value();
  const long bits = geometry_bits(rung);
  const geometry::AuxCurve aux = scene_aux(scene, method);
  return scene.cache().per_aux.get(std::tuple{aux.size, method.placement, bits}, [&] {
    const BigPrecision precision(bits);
    return geometry::exact_aux_curve(scene.shape(), aux.family, aux.size, depth)
        .in_units_of(length_unit(scene));
  });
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

template <RealNumber Real>
double nearest_node_distance(View<const Real> nodes, const FilamentPlace& place) {
  if (place.gap > 1e100) return place.gap;
  double least = std::numeric_limits<double>::infinity();
#pragma omp simd reduction(min : least)
  for (Index p = 0; p < nodes.rows; ++p) {
    const double dx = to_double(nodes.data[p]) - place.z.real();
    const double dy = to_double(nodes.data[p + nodes.col_step]) - place.z.imag();
    least = least < dx * dx + dy * dy ? least : dx * dx + dy * dy;
  }
  return std::sqrt(least);
}

#define MFSWEEP_SCENE_NODES(Real)                                                      \
  template double nearest_node_distance<Real>(View<const Real>, const FilamentPlace&); \
  template std::shared_ptr<const geometry::Nodes<Real>> scene_nodes<Real>(             \
      const Scene&, const Rung&, Index, double);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_SCENE_NODES)

}  // namespace mfsweep::physics
