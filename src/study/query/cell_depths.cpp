#include "study/query/cell_depths.hpp"

#include <cmath>

#include "geometry/placement/depth.hpp"
#include "job/critical_size.hpp"
#include "model/scene_geometry.hpp"

namespace mfsweep::study {

CellDepths cell_depths(const job::Job& job, const job::Shape& shape, const model::SceneCell& cell) {
  const auto& [bodies, method, filament, options] = cell;
  CellDepths depths;
  if (method.placement == Placement::circle) return depths;
  depths.critical = job::CriticalSize(job, shape)(method.placement, filament);
  if (!model::is_simple(bodies, options)) {
    const Scene scene(bodies, options, {filament});
    depths.depth = std::abs(model::scene_aux_depth(scene, method).value_or(no_value));
    return depths;
  }
  const Curve& curve = *bodies.centred_curve();
  const auto [family, size] = geometry::aux_curve_of(curve, options, method, depths.critical.depth);
  depths.depth = std::abs(geometry::depth_of_size(curve, family, size).value_or(no_value));
  return depths;
}

}  // namespace mfsweep::study
