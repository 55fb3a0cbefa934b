#include "study/query/cell_depths.hpp"

#include <cmath>

#include "geometry/placement/depth.hpp"
#include "model/scene.hpp"

namespace mfsweep::study {

CellDepths cell_depths(const Cell& cell) {
  const auto& [shape, method, filament, options] = cell;
  CellDepths depths;
  if (method.placement == Placement::circle) return depths;
  if (!model::has_formulas(options))
    depths.critical = geometry::CriticalAux(shape, options)(method.placement, filament);
  const auto [family, size] = geometry::aux_curve_of(shape, options, method, depths.critical.depth);
  depths.depth = std::abs(geometry::depth_of_size(shape, family, size).value_or(no_value));
  return depths;
}

}  // namespace mfsweep::study
