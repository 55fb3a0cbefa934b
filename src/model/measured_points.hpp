#pragma once

#include <memory>
#include <span>
#include <vector>

#include "model/scene_geometry.hpp"

// The points at which a scene's field is measured, in the job's units.
namespace mfsweep::model {

/// The field is summed at so many points at a time.
inline constexpr Index field_batch = 2048;

/// Up to field_batch points of one region.
struct PointBatch {
  Index region = 0;
  std::vector<Index> indices;  ///< in the list that they were taken from
  std::vector<Point> points;
};

/// All of the points that lie in a region, given their points_by_region.
std::vector<PointBatch> batches_of(std::span<const Point> points,
                                   std::span<const std::vector<Index>> by_region);

/// A points × 4 matrix: the coordinates in the scene's unit, and a direction that is left at 0.
template <RealNumber Real>
Matrix<Real> targets_at_points(const Scene& scene, std::span<const Point> points) {
  Matrix<Real> targets(std::ssize(points), 4);
  for (Index p = 0; p < targets.rows(); ++p) {
    targets(p, 0) = points[p].real() / length_unit(scene);
    targets(p, 1) = points[p].imag() / length_unit(scene);
  }
  return targets;
}

/// Options::at, or the grid over the walls' bounding box, which outside bodies is doubled.
std::vector<Point> measured_points(const Bodies& bodies, const Options& options);

/// Those of them that lie in a region.
std::shared_ptr<const std::vector<PointBatch>> measured_points(const Scene& scene);

}  // namespace mfsweep::model
