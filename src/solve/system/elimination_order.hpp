#pragma once

#include <vector>

#include "model/layout.hpp"
#include "numeric/linalg/factors.hpp"

namespace mfsweep::solve {

/// Appends [first, end) with the bits of each offset reversed, so that each point lies far from
/// those before it. Elimination in that order shows the small singular values on the diagonal, and
/// leaves well-conditioned triangles, with which κ can be found in single precision.
void append_scattered(std::vector<Index>& order, Index first, Index end);

/// The order in which the unknowns of a system without symmetry are eliminated.
struct EliminationOrder {
  std::vector<Index> columns;
  /// The rings that come first, as each acts on one wall alone: the outer ring of a penetrable body
  /// is one.
  std::vector<numeric::LocalBlock> local_blocks;
};

template <Scalar T>
EliminationOrder elimination_order(const model::Layout<T>& layout);

}  // namespace mfsweep::solve
