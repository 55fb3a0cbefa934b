#pragma once

#include "mfs/solve_matrix.hpp"

namespace mfsweep::mfs {

/// For a valid method.
Cost insensitivity_cost(const Scene& scene, Method method);

/// Adds the insensitivity measures to a solved matrix. They compare with the true currents, so they
/// take as many digits as those need, whatever the method's precision; a cap leaves them NaN, and
/// is named in the cells.
void measure_insensitivity(const Scene& scene, const Method& method, MatrixResult& result);

}  // namespace mfsweep::mfs
