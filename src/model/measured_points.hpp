#pragma once

#include <memory>
#include <optional>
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
  /// If they are near a corner, the piece that starts there. They are then measured from its
  /// anchor.
  std::optional<Piece> corner{};
  /// True if they are the corner itself, but for the rounding of their coordinates.
  bool is_at_corner = false;
  std::vector<Index> indices{};  ///< in the list that they were taken from
  std::vector<Point> points{};
};

/// All of the points that lie in a region.
std::vector<PointBatch> batches_of(const Scene& scene, std::span<const Point> points);

/// A batch's points in the scene's unit.
template <RealNumber Real>
struct BatchTargets {
  BatchTargets(const Scene& scene, const Rung& rung, const PointBatch& batch);

  [[nodiscard]] Targets<Real> targets() const { return {offsets.view(), 0, 1, anchor, at_corner}; }

  Matrix<Real> offsets;  ///< points × 4, with a direction that is left at 0
  Complex<Real> anchor{};
  bool at_corner = false;
};

/// Options::at, or the grid over the walls' bounding box, which outside bodies is doubled.
std::vector<Point> measured_points(const Bodies& bodies, const Options& options);

/// Those of them that lie in a region.
std::shared_ptr<const std::vector<PointBatch>> measured_points(const Scene& scene);

/// True if the points are a corner at which a load's data jump, so that the field has no value.
bool is_at_jump(const Scene& scene, const PointBatch& batch, Index filament);

}  // namespace mfsweep::model
