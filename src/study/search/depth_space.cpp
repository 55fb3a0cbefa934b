#include "study/search/depth_space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/depth.hpp"
#include "mfs/keys/settings.hpp"
#include "model/layout.hpp"
#include "model/scene_geometry.hpp"
#include "solve/precision/rung_choice.hpp"
#include "study/query/valid_depths.hpp"

namespace mfsweep::study {
namespace {

/// The complex t with z(t) = `point`, by Newton's method in short steps.
std::optional<Point> parameter_of_point(const Curve& shape, Point point, Point t) {
  for (int count = 0; count < 60; ++count) {
    const Point step = (shape.at(t) - point) / shape.at(t, 1);
    t -= step / std::max(1.0, 2 * std::abs(step));
    if (std::abs(step) < 1e-12) return t;
  }
  return {};
}

/// See DepthSpace::unit.
double depth_unit(const Curve& shape, Placement placement) {
  if (placement == Placement::circle) return 1;
  return geometry::aux_curve_of(shape, {.aux_scale = Scale::spacings},
                                {.n = 1, .aux = 1, .placement = placement}, no_value)
             .size /
         (2 * std::numbers::pi);
}

}  // namespace

DepthSpace depth_space(const Curve& shape, Problem problem, Placement placement) {
  const bool is_circle = placement == Placement::circle;
  const double unit = depth_unit(shape, placement);
  const geometry::AuxFamily family{problem, placement, Scale::ratio};
  const auto [low, high] = geometry::valid_aux_range(shape, family);
  if (low == high) return {};
  const auto depth_at = [&](double ratio) {
    if (ratio == 1) return 0.0;
    if (is_circle) return std::abs(std::log(ratio));
    return std::abs(geometry::depth_of_size(shape, family, ratio).value_or(HUGE_VAL));
  };
  const bool shrinks = problem == Problem::exterior;
  // At this depth e^{−Nd} is under the lowest `error_floor` even for N = 3.
  const double deepest = is_circle || placement == Placement::continuation ? 80 : 1e35 * unit;
  return {{std::max(1.002 * depth_at(shrinks ? high : low), 1e-11 * unit),
           std::min(0.998 * depth_at(shrinks ? low : high), deepest), is_circle},
          unit};
}

DepthSpace depth_space(const Scene& scene, const Method& method) {
  const model::Bodies& bodies = scene.bodies();
  double unit = 0;
  for (const model::Body& body : bodies) {
    const Curve* curve = body.boundary.curve();
    // The sources of a side lie on its arc whatever their number, so N suggests no shallower one.
    const double own = curve != nullptr ? depth_unit(*curve, method.placement) : 1e4;
    unit = std::max(unit, own / (body.n_factor * body.depth_factor));
  }
  const auto [low, high] = valid_depths(scene, method);
  double deepest = std::min(0.998 * high, 80 * unit);
  // At the depth 1, the sources of two sides meet on the bisector, and κ soars.
  for (const model::Body& body : bodies) {
    if (body.boundary.polygon() == nullptr) continue;
    const bool has_two_rings = body.wall(scene.options()) == Wall::penetrable;
    deepest = std::min(
        deepest, 0.97 / body.depth_factor / (has_two_rings ? std::max(1.0, method.aux_outer) : 1));
  }
  return {{std::max(1.002 * low, 1e-9 * deepest), deepest, bodies.has_corners()}, unit};
}

int least_n(const model::Bodies& bodies) {
  Method method{.n = 3};
  for (const model::Body& body : bodies) {
    const Index needed = std::max<Index>(3, body.boundary.side_count());
    while (model::ring_size(body, method) < needed && method.n < mfs::max_circle_sources)
      ++method.n;
  }
  return method.n;
}

int largest_n(const model::Bodies& bodies, const Options& options, int max_n) {
  if (model::is_simple(bodies, options)) return max_n;
  const auto fits = [&](int n) {
    return model::system_size(bodies, {.n = n}, options).columns <= solve::max_dense_sources;
  };
  int low = std::min(least_n(bodies), max_n);
  for (int high = max_n + 1; high - low > 1;) {
    const int middle = (low + high) / 2;
    (fits(middle) ? low : high) = middle;
  }
  return low;
}

double circle_radius(const Curve& shape, Problem problem, double depth) {
  return geometry::area_radius(shape) * std::exp(-geometry::depth_sign(problem) * depth);
}

int resolving_n(const Scene& scene) {
  constexpr int samples = 257;
  constexpr double sources_per_wavelength = 2.2;
  double most = 0;
  for (Index b = 0; b < scene.bodies().size(); ++b) {
    const model::Body& body = scene.bodies()[b];
    double speed = 0;
    for (int j = 0; j < samples; ++j)
      speed = std::max(speed, std::abs(body.boundary.at(2 * std::numbers::pi * j / samples, 1)));
    for (const Index region : {scene.walls()[b].outside, scene.walls()[b].inside}) {
      if (region == model::none) continue;
      // Sources lie 2π |z′| / N apart, and a wavelength is 2π / k.
      const double wavenumber = std::abs(scene.regions()[region].wavenumber.rounded().real());
      most = std::max(most, sources_per_wavelength * wavenumber * speed / body.n_factor);
    }
  }
  return static_cast<int>(std::ceil(std::min(most, 1e9)));
}

std::optional<ImageCurve> image_curve(const Scene& scene, Placement placement) {
  if (!scene.is_simple()) return {};
  const Curve& shape = scene.shape();
  const Options& options = scene.options();
  if (options.load != Load::filament) return {};
  const auto filament = geometry::filament_position(shape, options.problem, options.filament_scale,
                                                    scene.filaments().front());
  if (!filament) return {};
  const double sign = geometry::depth_sign(options.problem);
  const model::FilamentPlace place = model::filament_places(scene)->front();
  const auto root =
      parameter_of_point(shape, *filament, {place.nearest_t, -sign * place.image_depth});
  if (!root || sign * root->imag() >= 0) return {};
  if (placement == Placement::continuation) return ImageCurve{std::abs(root->imag()), root->real()};

  const Point image = shape.at(std::conj(*root));
  if (!std::isfinite(std::abs(image))) return {};
  if (placement == Placement::circle) {
    return ImageCurve{sign * std::log(geometry::area_radius(shape) / std::abs(image)),
                      std::arg(image)};
  }
  const double t = placement == Placement::offset
                       ? geometry::nearest_parameter(shape, image)
                       : geometry::ray_crossing(shape, options.problem,
                                                std::arg(image) * (180 / std::numbers::pi));
  const double distance = std::abs(shape.at(t) - image);
  return ImageCurve{placement == Placement::offset ? distance : distance / std::abs(shape.at(t)),
                    t};
}

}  // namespace mfsweep::study
