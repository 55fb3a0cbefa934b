#pragma once

#include "mfs/model/solve_matrix.hpp"
#include "numeric/arithmetic/real.hpp"

namespace mfsweep::mfs {

/// Solves a valid matrix on the lowest rungs that vouch for κ and for each valid filament's cell,
/// and fills those into `result`. It starts on the path `first`, and ends on the dense one.
void climb_ladder(const physics::Scene& scene, const Method& method, Path first,
                  MatrixResult& result);

}  // namespace mfsweep::mfs
