#include "model/measured_points.hpp"

#include <algorithm>
#include <map>

#include "model/conditions.hpp"

namespace mfsweep::model {
namespace {

struct Corner {
  Piece piece;
  Point z;
  double size = 0;  ///< the diameter of its wall
};

std::vector<Corner> corners_of(const Scene& scene) {
  std::vector<Corner> corners;
  for (const Piece& piece : scene.pieces()) {
    const geometry::Boundary& wall = scene.boundary(piece.wall);
    if (wall.polygon() == nullptr || piece.is_second_half) continue;
    corners.push_back({piece, wall.to_scene(wall.polygon()->corner(piece.side)), wall.diameter()});
  }
  return corners;
}

}  // namespace

std::vector<PointBatch> batches_of(const Scene& scene, std::span<const Point> points) {
  const std::vector<Corner> corners = corners_of(scene);
  const auto by_region = points_by_region(scene, points);
  std::vector<PointBatch> batches;
  for (Index region = 0; region < std::ssize(by_region); ++region) {
    std::map<std::pair<Index, bool>, std::size_t> last_batches;  // for each corner, and for none
    for (const Index p : by_region[region]) {
      const auto gap = [&](const Corner& corner) { return std::norm(points[p] - corner.z); };
      const auto corner = std::ranges::min_element(corners, {}, gap);
      const bool is_near = corner != corners.end() && std::sqrt(gap(*corner)) < 1e-3 * corner->size;
      const bool is_at =
          is_near && std::sqrt(gap(*corner)) < 1e-15 * (corner->size + std::abs(corner->z));
      auto [last, is_new] =
          last_batches.try_emplace({is_near ? corner - corners.begin() : none, is_at});
      if (is_new || std::ssize(batches[last->second].points) == field_batch) {
        last->second = batches.size();
        batches.push_back({region, is_near ? std::optional(corner->piece) : std::nullopt, is_at});
      }
      batches[last->second].indices.push_back(p);
      batches[last->second].points.push_back(points[p]);
    }
  }
  return batches;
}

template <RealNumber Real>
BatchTargets<Real>::BatchTargets(const Scene& scene, const Rung& rung, const PointBatch& batch)
    : offsets(std::ssize(batch.points), 4), at_corner(batch.corner.has_value()) {
  const double unit = length_unit(scene);
  if (!batch.corner) {
    for (Index p = 0; p < offsets.rows(); ++p) {
      offsets(p, 0) = batch.points[p].real() / unit;
      offsets(p, 1) = batch.points[p].imag() / unit;
    }
    return;
  }
  anchor = anchor_of<Real>(scene, rung, *batch.corner);
  const BigPrecision precision(geometry_bits(rung) + 64);
  const geometry::ExactSide side = scene_side(scene, batch.corner->wall, batch.corner->side);
  for (Index p = 0; p < offsets.rows() && !batch.is_at_corner; ++p)
    geometry::set_point(offsets, p,
                        geometry::BigPoint(batch.points[p] / unit) - side.corner(false));
}

std::vector<Point> measured_points(const Bodies& bodies, const Options& options) {
  if (options.at_grid == 0) return options.at;
  const auto [low, high] = bodies.box();
  const Point reach = (high - low) * (options.problem == Problem::exterior ? 1 : 0.5);
  const int steps = options.at_grid - 1;
  const auto share = [&](int i) {
    return steps == 0 ? 0 : static_cast<double>(2 * i - steps) / steps;
  };
  std::vector<Point> points;
  for (int row = 0; row <= steps; ++row) {
    for (int column = 0; column <= steps; ++column)
      points.push_back((low + high) / 2.0 +
                       Point(share(column) * reach.real(), share(row) * reach.imag()));
  }
  return points;
}

std::shared_ptr<const std::vector<PointBatch>> measured_points(const Scene& scene) {
  return scene.cache().per_scene.get(
      [&] { return batches_of(scene, measured_points(scene.bodies(), scene.options())); });
}

bool is_at_jump(const Scene& scene, const PointBatch& batch, Index filament) {
  if (!batch.corner || !batch.is_at_corner) return false;
  const Index wall = batch.corner->wall;
  return (*scene.cache().load_values.get(std::tuple{wall, filament}, [&] {
    return jumps_at_corners(scene, wall, filament);
  }))[batch.corner->side];
}

#define MFSWEEP_BATCH_TARGETS(Real) template struct BatchTargets<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_BATCH_TARGETS)

}  // namespace mfsweep::model
