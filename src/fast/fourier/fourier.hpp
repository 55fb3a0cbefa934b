#pragma once

#include <optional>
#include <vector>

#include "solve/result.hpp"
#include "solve/system/cost.hpp"

// The fast path for Laplace's equation on one smooth wall, with sources on the wall's continuation.
// docs/developers/fast-paths.md derives this Fourier form.
namespace mfsweep::fast::fourier {

/// True if a simple scene's matrix has the form, at least at some depths.
bool accepts(const Method& method, const Options& options);

/// A lower bound on the memory of `solve`.
std::size_t least_bytes(const Method& method);

// The rest needs a method that is accepted and valid. The form is used only where it is cheaper
// than the dense matrix, or that matrix is too large to be formed.

struct Forecast {
  std::optional<solve::Cost> cost;  ///< none if the form is not used
  bool leaves_loads = true;         ///< true if some loads are likely to need the dense matrix
};
Forecast forecast(const Scene& scene, const Method& method);

/// Puts κ and the cells of the valid loads into `result`, as far as it gets. It returns the loads
/// that are not `ok`. Their cells name the cap that stopped the form, if one did.
std::vector<Index> solve(const Scene& scene, const Method& method, solve::MatrixResult& result);

}  // namespace mfsweep::fast::fourier
