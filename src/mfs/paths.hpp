#pragma once

#include "solve/result.hpp"
#include "solve/system/cost.hpp"

// A path is a way to solve a matrix. The dense one serves every scene. Each fast one accepts or
// declines a matrix, and only this file chooses among them.
namespace mfsweep::mfs {

/// The first path that accepts the matrix. It depends on the cell alone.
Path first_path(const model::Bodies& bodies, const Method& method, const Options& options);
Path first_path(const Scene& scene, const Method& method);

/// A lower bound on the memory that the matrix takes. It is found in no time.
std::size_t least_bytes(const model::Bodies& bodies, const Method& method, const Options& options);

/// All of a result but insensitivity, from a path that accepts the matrix. The Fourier form hands
/// the cells that it cannot make `ok` to the dense path.
solve::MatrixResult solve_on_path(const Scene& scene, const Method& method, Path path);

/// A forecast of that, for a valid method.
solve::Cost path_cost(const Scene& scene, const Method& method, Path path);

}  // namespace mfsweep::mfs
