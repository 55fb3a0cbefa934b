// The points on a scene's walls, and the regions of other points.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/scene_geometry.hpp"

namespace mfsweep::model {
namespace {

/// Some of a wall's points, by the rule that crowds them into a polygon's corners.
struct GradedPoints {
  GradedPoints(const Scene& scene, const Method& method, const Piece& piece, Index wall_count,
               double its_shift)
      : shift(its_shift), grading(method.grading) {
    const Body& body = scene.bodies()[piece.wall];
    count = geometry::share_of_side(wall_count, piece.side, body.boundary.side_count());
    sources =
        geometry::share_of_side(ring_size(body, method), piece.side, body.boundary.side_count());
    const auto middle = static_cast<Index>(std::floor(static_cast<double>(count) / 2 - shift)) + 1;
    first = piece.is_second_half ? middle : 0;
    end = piece.is_second_half ? count : middle;
  }

  /// The τ of up to `limit` of the piece's points, from the side's point q on.
  [[nodiscard]] std::vector<Big> parameters(const Rung& rung, Index q, Index limit) const {
    const BigPrecision precision(rung.scalar_bits() + 32);
    std::vector<Big> taus;
    for (; q < end && std::ssize(taus) < limit; ++q)
      taus.push_back(geometry::graded_parameter(q, shift, count, sources, grading));
    return taus;
  }

  double shift;
  double grading;
  Index count;    ///< on the side
  Index sources;  ///< of the side
  Index first;    ///< the piece has the side's points from `first` to `end` − 1
  Index end;
};

template <class Real>
SharedNodes<Real> graded_nodes(const Scene& scene, const Rung& rung, const Piece& piece,
                               const GradedPoints& rule) {
  const std::tuple key{piece.wall, piece.side,   piece.is_second_half, rule.count,
                       rule.shift, rule.sources, rule.grading,         rung.digits};
  return scene.cache().per_size.get(key, [&] {
    return nodes_at<Real>(scene, rung, piece, rule.parameters(rung, rule.first, rule.count));
  });
}

}  // namespace

double length_unit(const Scene& scene) {
  const int exponent = std::ilogb(scene.bodies().diameter());
  return std::abs(exponent) <= 20 ? 1 : std::ldexp(1.0, exponent);
}

geometry::ExactCurve in_scene(const Scene& scene, Index wall, geometry::ExactCurve curve) {
  const geometry::Boundary& boundary = scene.boundary(wall);
  if (boundary.angle() != 0) {
    const auto rotation = geometry::BigPoint::from_degrees(boundary.angle());
    for (geometry::BigMode& mode : curve.modes) mode.c = mode.c * rotation;
  }
  curve.anchor = geometry::BigPoint(boundary.centre());
  return curve.in_units_of(length_unit(scene));
}

geometry::ExactCurve scene_boundary(const Scene& scene, Index wall) {
  return in_scene(scene, wall, geometry::exact_boundary(*scene.boundary(wall).curve()));
}

geometry::ExactSide scene_side(const Scene& scene, Index wall, Index side) {
  return {scene.boundary(wall), side, length_unit(scene)};
}

template <RealNumber Real>
SharedNodes<Real> scene_nodes(const Scene& scene, const Rung& rung, Index count, double shift,
                              Index wall) {
  return scene.cache().per_size.get(std::tuple{count, shift, rung.digits, wall}, [&] {
    const BigPrecision precision(rung.scalar_bits());
    return geometry::Nodes<Real>(scene_boundary(scene, wall), count, shift);
  });
}

template <RealNumber Real>
geometry::Nodes<Real> nodes_at(const Scene& scene, const Rung& rung, const Piece& piece,
                               std::vector<Big> parameters) {
  const BigPrecision precision(rung.scalar_bits());
  if (is_smooth(scene, piece)) return {scene_boundary(scene, piece.wall), parameters};
  return {scene_side(scene, piece.wall, piece.side), piece.is_second_half, std::move(parameters)};
}

template <RealNumber Real>
Complex<Real> anchor_of(const Scene& scene, const Rung& rung, const Piece& piece) {
  if (!is_smooth(scene, piece)) return nodes_at<Real>(scene, rung, piece, {}).anchor();
  const Point centre = scene.boundary(piece.wall).centre() / length_unit(scene);
  return {centre.real(), centre.imag()};
}

template <RealNumber Real>
SharedNodes<Real> collocation_nodes(const Scene& scene, const Method& method, const Rung& rung,
                                    const Piece& piece) {
  const Index count = collocation_points(method, ring_size(scene.bodies()[piece.wall], method));
  if (is_smooth(scene, piece)) return scene_nodes<Real>(scene, rung, count, 0, piece.wall);
  return graded_nodes<Real>(scene, rung, piece, {scene, method, piece, count, 0.5});
}

template <RealNumber Real>
void visit_probes(const Scene& scene, const Method& method, const Rung& rung, const Piece& piece,
                  Index count, const std::function<void(const geometry::Nodes<Real>&)>& visit) {
  if (!is_smooth(scene, piece)) {
    const GradedPoints rule(scene, method, piece, count, probe_shift);
    if (rule.first == rule.end) return;
    if (rule.count <= max_tabled_probes)
      return visit(*graded_nodes<Real>(scene, rung, piece, rule));
    for (Index q = rule.first; q < rule.end; q += max_tabled_probes)
      visit(nodes_at<Real>(scene, rung, piece, rule.parameters(rung, q, max_tabled_probes)));
    return;
  }
  if (count <= max_tabled_probes)
    return visit(*scene_nodes<Real>(scene, rung, count, probe_shift, piece.wall));
  constexpr Index per_panel = 64;
  for (Index first = 0, taken = 0; first < count; first += taken) {
    const Index left = std::min(count - first, max_tabled_probes);
    std::vector<double> offsets(std::min(left, per_panel));
    std::iota(offsets.begin(), offsets.end(), 0.0);
    std::vector<Index> starts;
    for (taken = 0; taken + std::ssize(offsets) <= left; taken += std::ssize(offsets))
      starts.push_back(first + taken);
    visit({scene_boundary(scene, piece.wall), count, starts, offsets, probe_shift});
  }
}

std::vector<std::vector<Index>> points_by_region(const Scene& scene,
                                                 std::span<const Point> points) {
  std::vector<std::vector<Index>> by_region(scene.regions().size());
  const std::vector<Bodies::Location> locations = scene.bodies().locate(points);
  for (Index p = 0; p < std::ssize(points); ++p) {
    const auto [body, on_wall] = locations[p];
    Index region = scene.options().problem == Problem::exterior ? 0 : none;
    if (body != none) {
      const SceneWall& wall = scene.walls()[body];
      region = on_wall && wall.outside != none ? wall.outside : wall.inside;
    }
    if (region != none && std::isfinite(points[p].real()) && std::isfinite(points[p].imag()))
      by_region[region].push_back(p);
  }
  return by_region;
}

std::shared_ptr<const std::vector<std::vector<Index>>> points_by_region(const Scene& scene) {
  return scene.cache().per_scene.get([&] { return points_by_region(scene, scene.points()); });
}

Index region_at(const Scene& scene, Point z) {
  const auto by_region = points_by_region(scene, {&z, 1});
  const auto found = std::ranges::find(by_region, 1U, &std::vector<Index>::size);
  return found == by_region.end() ? none : found - by_region.begin();
}

#define MFSWEEP_WALL_NODES(Real)                                                                  \
  template SharedNodes<Real> scene_nodes<Real>(const Scene&, const Rung&, Index, double, Index);  \
  template geometry::Nodes<Real> nodes_at<Real>(const Scene&, const Rung&, const Piece&,          \
                                                std::vector<Big>);                                \
  template Complex<Real> anchor_of<Real>(const Scene&, const Rung&, const Piece&);                \
  template SharedNodes<Real> collocation_nodes<Real>(const Scene&, const Method&, const Rung&,    \
                                                     const Piece&);                               \
  template void visit_probes<Real>(const Scene&, const Method&, const Rung&, const Piece&, Index, \
                                   const std::function<void(const geometry::Nodes<Real>&)>&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_NODES)

}  // namespace mfsweep::model
