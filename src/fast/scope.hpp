#pragma once

#include "model/measured_points.hpp"
#include "model/scene.hpp"

namespace mfsweep::fast {

/// True if the options ask for nothing that only the dense matrix gives: formulas, a measured field
/// or charge, or a wall that is neither Dirichlet nor Neumann.
inline bool is_in_scope(const Options& options) {
  return !model::has_formulas(options) && !model::measures_field(options) && !options.charge &&
         options.wall != Wall::impedance && options.wall != Wall::penetrable;
}

}  // namespace mfsweep::fast
