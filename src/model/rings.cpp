// The rings of sources that a method asks for.

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/constant_views.hpp"

namespace mfsweep::model {
namespace {

/// The factor from the job's depth to a ring's.
double depth_factor(const Scene& scene, const Method& method, const SourceRing& ring) {
  const bool is_outer = ring.side == Problem::interior && scene.walls()[ring.wall].outside != none;
  return scene.bodies()[ring.wall].depth_factor * (is_outer ? method.aux_outer : 1);
}

/// A bound on the |τ| of a polygon's sources.
double largest_parameter(const Body& body, const Method& method) {
  const double per_side = std::ceil(static_cast<double>(ring_size(body, method)) /
                                    static_cast<double>(body.boundary.side_count()));
  return method.grading * std::sqrt(per_side / 2);
}

template <class Real>
Sources<Real> sources_of_polygon(const Scene& scene, const Method& method, const Rung& rung,
                                 Index ring) {
  const BigPrecision precision(rung.scalar_bits());
  const Index wall = scene.rings()[ring].wall;
  const Index sides = scene.boundary(wall).side_count();
  const Index total = ring_size(scene.bodies()[wall], method);
  const double depth = ring_depth(scene, method, ring).value();
  Sources<Real> sources{Matrix<Real>(total, 2), Matrix<Real>(total, 2)};
  for (Index j = 0, l = 0; j < sides; ++j) {
    const geometry::ExactSide side = scene_side(scene, wall, j);
    const auto angle = [&](bool at_end) {
      return depth > 0 ? side.inner_angle(at_end) : Big::pi() * 2 - side.inner_angle(at_end);
    };
    const Big at_start = angle(false);
    const Big change = angle(true) - at_start;
    const Index count = geometry::share_of_side(total, j, sides);
    for (Index q = 0; q < count; ++q, ++l) {
      const Big tau = geometry::graded_parameter(q, 0.5, count, count, method.grading);
      const bool from_end = tau > Big(0);
      const Big delta = (at_start + change / (exp(-tau) + 1)) * depth / 2;
      const geometry::BigPoint offset = side.at(from_end, tau, delta).offset;
      geometry::set_point(sources.points, l, offset);
      geometry::set_point(sources.anchors, l, side.corner(from_end));
      sources.extent = std::max(sources.extent, 2 * std::abs(offset.rounded()));
    }
  }
  return sources;
}

/// The pairs of a polygon's sources that doubles cannot tell apart, away from its corners.
std::vector<std::pair<Index, Index>> close_pairs(const Sources<double>& sources, double tolerance) {
  const Matrix<double> points = sources.seen_from({sources.anchors(0, 0), sources.anchors(0, 1)});
  // They are sorted along a direction that is no side's.
  std::vector<std::pair<double, Index>> sorted;
  for (Index l = 0; l < sources.size(); ++l) {
    if (std::hypot(sources.points(l, 0), sources.points(l, 1)) > 1e3 * tolerance)
      sorted.emplace_back(points(l, 0) + probe_shift * points(l, 1), l);
  }
  std::ranges::sort(sorted);
  std::vector<std::pair<Index, Index>> pairs;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i].first - sorted[i - 1].first < tolerance)
      pairs.emplace_back(sorted[i - 1].second, sorted[i].second);
  }
  return pairs;
}

}  // namespace

geometry::AuxCurve scene_aux(const Scene& scene, const Method& method, Index ring) {
  const Options& options = scene.options();
  const SourceRing& of_ring = scene.rings()[ring];
  const Body& body = scene.bodies()[of_ring.wall];
  const double factor = depth_factor(scene, method, of_ring);
  const geometry::AuxFamily by_depth{of_ring.side, method.placement, Scale::depth};
  const Curve* curve = body.boundary.curve();
  if (curve == nullptr) return {by_depth, method.aux * factor};

  double critical_depth = 0;
  if (options.aux_scale == Scale::critical) {
    critical_depth = *scene.cache().per_scene.get([&] {
      Filament filament = scene.filaments().at(0);
      filament.phi -= body.boundary.angle();
      return geometry::CriticalAux(*curve, options)(Placement::continuation, filament).depth;
    });
  }
  Method own = method;
  own.n = static_cast<int>(ring_size(body, method));
  const geometry::AuxCurve aux = geometry::aux_curve_of(*curve, options, own, critical_depth);
  if (aux.family.scale == Scale::depth) return {by_depth, aux.size * factor};
  if (factor == 1 && aux.family.problem == of_ring.side) return aux;
  const double depth = geometry::depth_of_size(*curve, aux.family, aux.size).value_or(0);
  return {by_depth, std::abs(depth) * factor};
}

Method with_sources(const Scene& scene, Method method, int n) {
  if (scene.options().aux_scale == Scale::spacings) method.aux *= static_cast<double>(n) / method.n;
  method.n = n;
  return method;
}

std::optional<double> ring_depth(const Scene& scene, const Method& method, Index ring) {
  const geometry::AuxCurve aux = scene_aux(scene, method, ring);
  const Body& body = scene.bodies()[scene.rings()[ring].wall];
  const geometry::Polygon* polygon = body.boundary.polygon();
  if (polygon != nullptr && largest_parameter(body, method) > max_side_parameter) return {};
  const std::tuple key{aux.size, aux.family.scale, method.placement, ring};
  return *scene.cache().per_aux.get(key, [&]() -> std::optional<double> {
    if (polygon == nullptr)
      return geometry::aux_depth(*body.boundary.curve(), aux.family, aux.size);
    if (!geometry::has_valid_sources(*polygon, aux.family.problem, aux.size)) return {};
    return geometry::depth_sign(aux.family.problem) * aux.size;
  });
}

std::optional<double> scene_aux_depth(const Scene& scene, const Method& method) {
  for (Index ring = 1; ring < std::ssize(scene.rings()); ++ring) {
    if (!ring_depth(scene, method, ring)) return {};
  }
  const std::optional<double> depth = ring_depth(scene, method, 0);
  return depth ? std::optional(*depth / scene.bodies()[0].depth_factor) : std::nullopt;
}

std::shared_ptr<const geometry::ExactCurve> ring_curve(const Scene& scene, const Method& method,
                                                       const Rung& rung, Index ring) {
  const double depth = ring_depth(scene, method, ring).value();
  const long bits = geometry_bits(rung);
  const geometry::AuxCurve aux = scene_aux(scene, method, ring);
  const std::tuple key{aux.size, aux.family.scale, method.placement, ring, bits};
  return scene.cache().per_aux.get(key, [&] {
    const BigPrecision precision(bits);
    const Index wall = scene.rings()[ring].wall;
    return in_scene(
        scene, wall,
        geometry::exact_aux_curve(*scene.boundary(wall).curve(), aux.family, aux.size, depth));
  });
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::seen_from(const Complex<Real>& anchor) const {
  Matrix<Real> offsets = points.clone();
  for (const Index axis : {0, 1}) {
    const Real& origin = axis == 0 ? anchor.re : anchor.im;
    for (Index l = 0; l < size(); ++l) {
      if (anchors(l, axis) != origin) offsets(l, axis) += anchors(l, axis) - origin;
    }
  }
  return offsets;
}

template <RealNumber Real>
Sources<Real> ring_sources(const Scene& scene, const Method& method, const Rung& rung, Index ring) {
  const Index wall = scene.rings()[ring].wall;
  if (scene.boundary(wall).polygon() != nullptr)
    return sources_of_polygon<Real>(scene, method, rung, ring);
  const auto curve = ring_curve(scene, method, rung, ring);
  const auto nodes =
      scene_nodes<Real>(scene, rung, ring_size(scene.bodies()[wall], method), 0, wall);
  Matrix<Real> anchor(1, 2);
  geometry::set_point(anchor, 0, curve->anchor);
  return {nodes->points_of(*curve),
          Matrix<Real>(repeated_row(std::as_const(anchor).view(), nodes->count())),
          curve->extent() + std::abs(to_double(curve->normal_depth)) * nodes->normal_error()};
}

bool has_coinciding_sources(const Scene& scene, const Method& method) {
  const Rung exact = Rung::big(120);
  const BigPrecision precision(exact.bits());
  for (Index ring = 0; ring < std::ssize(scene.rings()); ++ring) {
    const geometry::Boundary& wall = scene.boundary(scene.rings()[ring].wall);
    if (wall.polygon() == nullptr) continue;
    const double size = (wall.diameter() + std::abs(wall.centre())) / length_unit(scene);
    const auto pairs = close_pairs(ring_sources<double>(scene, method, Rung{}, ring), 1e-14 * size);
    if (pairs.empty()) continue;
    const Matrix<Big> points = ring_sources<Big>(scene, method, exact, ring).seen_from({});
    for (const auto& [a, b] : pairs) {
      if (abs(points(a, 0) - points(b, 0)) + abs(points(a, 1) - points(b, 1)) < Big(1e-100) * size)
        return true;
    }
  }
  return false;
}

std::vector<Point> source_points(const Scene& scene, const Method& method) {
  if (!scene_aux_depth(scene, method)) return {};
  const BigPrecision precision(Rung{}.scalar_bits());
  std::vector<Point> all;
  for (Index ring = 0; ring < std::ssize(scene.rings()); ++ring) {
    const Matrix<double> points = ring_sources<double>(scene, method, Rung{}, ring).seen_from({});
    for (Index l = 0; l < points.rows(); ++l)
      all.push_back(Point(points(l, 0), points(l, 1)) * length_unit(scene));
  }
  return all;
}

#define MFSWEEP_RINGS(Real)      \
  template struct Sources<Real>; \
  template Sources<Real> ring_sources<Real>(const Scene&, const Method&, const Rung&, Index);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_RINGS)

}  // namespace mfsweep::model
