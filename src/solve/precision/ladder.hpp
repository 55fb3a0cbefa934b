#pragma once

#include <span>

#include "solve/result.hpp"
#include "solve/system/cost.hpp"
#include "solve/system/factored_matrix.hpp"

// The general path: the dense matrix, on the lowest rungs of precision whose bounds are good
// enough.
namespace mfsweep::solve {

/// Solves a valid method for some valid loads, and puts their cells into `result`. It also sets the
/// result's κ, unless that is `ok` already.
void solve_dense(const Scene& scene, const Method& method, std::span<const Index> loads,
                 MatrixResult& result, Cond cond = Cond::measured);

/// A forecast of that for all loads.
Cost dense_cost(const Scene& scene, const Method& method);

}  // namespace mfsweep::solve
