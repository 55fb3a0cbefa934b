#pragma once

#include <cstddef>

#include "mfs/solve_matrix.hpp"

// All singular values of a matrix A, in the job's units and before any regularisation. A circle's
// come from its closed form, and all others from the dense matrix, whichever path solved the cells.
namespace mfsweep::mfs {

/// Whether the singular values need the dense matrix.
bool has_dense_spectrum(const model::Bodies& bodies, const Method& method, const Options& options);

/// A lower bound on the memory that they take. It is found in no time.
std::size_t least_spectrum_bytes(const model::Bodies& bodies, const Method& method,
                                 const Options& options);

/// For a valid method.
Cost spectrum_cost(const Scene& scene, const Method& method);

/// Adds them to a solved matrix. Where its κ is `ok`, they take as many digits as they need,
/// whatever the method's precision; if a cap forbids those, κ becomes `roundoff` and names the cap.
/// Where κ is `roundoff` already, they are as the method's first arithmetic gives them.
void measure_spectrum(const Scene& scene, const Method& method, MatrixResult& result);

}  // namespace mfsweep::mfs
