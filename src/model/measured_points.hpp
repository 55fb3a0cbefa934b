#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "model/scene_geometry.hpp"

// The points at which a scene's field is measured, in the job's units.
namespace mfsweep::model {

std::vector<Point> chosen_points(std::span<const Point> points, std::span<const Index> indices);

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

/// Options::at, or the grid over the wall's bounding box, which outside a body is doubled.
std::vector<Point> measured_points(const Curve& shape, const Options& options);

/// Those points, and the indices of the ones that lie in the main region.
struct MeasuredPoints {
  std::vector<Point> all;
  std::vector<Index> in_field;

  /// Up to `count` of those in the main region, from the one of index `first` among them.
  [[nodiscard]] std::vector<Point> batch(Index first, Index count) const {
    return chosen_points(
        all, std::span(in_field).subspan(first, std::min(count, std::ssize(in_field) - first)));
  }
};
std::shared_ptr<const MeasuredPoints> measured_points(const Scene& scene);

}  // namespace mfsweep::model
