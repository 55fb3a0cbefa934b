#pragma once

#include <functional>
#include <span>

#include "numeric/linalg/float_operators.hpp"

namespace mfsweep::numeric {

inline constexpr Index max_lanczos_runs = 8;

/// The symmetric operator BᵀB of one block B. `apply` replaces each row x of its argument by BᵀB x.
struct GramOperator {
  Index size = 0;
  std::function<void(Matrix<double>&)> apply;
  Index parts = 1;  ///< 2 for BᴴB, which is given the real_rows of half as many vectors
  /// The rows that `apply` is given: 4 or 8. More reach the same certainty in fewer steps.
  Index runs = float_vectors;
};

/// The largest singular value of any of the blocks, from below, by the Lanczos iteration from fixed
/// pseudo-random starts. It stops once the chance that the truth is more than `decades` higher is
/// under 1e-8, whatever the spectrum. NaN if an operator gives values that are not finite.
double largest_singular_value(std::span<const GramOperator> blocks, double decades);

}  // namespace mfsweep::numeric
