#pragma once

#include <vector>

#include "model/layout.hpp"
#include "numeric/linalg/factors.hpp"

namespace mfsweep::solve {

/// Appends [first, end) with the bits of each offset reversed, so that each point lies far from
/// those before it. Elimination in that order shows the small singular values on the diagonal, and
/// leaves well-conditioned triangles, with which κ can be found in single precision.
void append_scattered(std::vector<Index>& order, Index first, Index end);

/// How the unknowns of a system are eliminated.
struct Elimination {
  /// Their order. It is empty if the shape's symmetric basis gives it.
  std::vector<Index> columns{};
  /// The rings that come first, as each acts on one wall alone: the outer ring of a penetrable body
  /// is one.
  std::vector<numeric::LocalBlock> local_blocks{};
  numeric::LapackShare lapack_share = numeric::LapackShare::panels;
};

template <Scalar T>
Elimination plan_elimination(const Scene& scene, const model::Layout<T>& layout);

std::vector<Index> natural_order(Index count);

}  // namespace mfsweep::solve
