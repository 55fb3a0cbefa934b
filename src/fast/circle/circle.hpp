#pragma once

#include <optional>
#include <vector>

#include "solve/result.hpp"
#include "solve/system/cost.hpp"

// The fast path for a circle with M = N. Its matrix is circulant, so it is never formed.
namespace mfsweep::fast::circle {

/// The largest N. For waves, the series of a ring near the wall take a kilobyte for each source.
constexpr int max_sources(const Options& options) {
  return model::is_complex_problem(options) ? 1 << 18 : 1 << 20;
}

/// True if this path solves the simple scene of this shape.
bool accepts(const Curve& shape, const Method& method, const Options& options);

/// A lower bound on the memory of `solve`.
std::size_t least_bytes(const Method& method);

// The rest needs a method that is accepted and valid.

solve::Cost cost(const Scene& scene, const Method& method);

/// A cell is `roundoff` where doubles fall short: where terms cancel by chance, for a field beside
/// a filament or a source that all but touches the wall, and where a wave's series is too long.
///
/// Under Solver::fft nothing bounds the errors, so κ and all cells are `roundoff` until the caller
/// has compared them with those of Solver::automatic.
solve::MatrixResult solve(const Scene& scene, const Method& method);

/// All singular values of A in the job's units, largest first, or nothing where doubles fall short.
/// The method must not be regularised.
std::optional<std::vector<Magnitude>> singular_values(const Scene& scene, const Method& method);
solve::Cost singular_values_cost(const Scene& scene, const Method& method);

}  // namespace mfsweep::fast::circle
