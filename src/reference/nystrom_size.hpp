#pragma once

#include "mfsweep/geometry/curve.hpp"
#include "numeric/arithmetic/real.hpp"

// The size of an integral equation on the wall, for any kernel.

namespace mfsweep::reference {

/// One dense solve of the integral equation.
struct NystromSolve {
  Rung rung;
  Index nodes = 0;
  Index filaments = 0;  ///< the number of its right-hand sides
};

/// Of one solve. This limit is fixed, so that no result depends on the machine.
inline constexpr double most_second_kind_bytes = 4e9;

/// A real matrix and its factors in double.
inline double second_kind_bytes(const Rung& rung, Index unknowns) {
  return static_cast<double>(unknowns * unknowns) * (rung.entry_bytes() + 8);
}

/// While the nodes are placed.
inline double node_bytes(const Rung& rung, Index count) {
  return 28 * rung.entry_bytes() * static_cast<double>(count);
}

/// The number of unknowns to start from: a power of two that resolves the shape's modes, and at
/// most half of `most`.
inline Index first_node_count(const Curve& shape, Index rotations, Index most) {
  const Index highest = std::max(-shape.modes().front().k, shape.modes().back().k);
  Index count = 8;
  while (count * rotations < std::max<Index>(64, 4 * highest) && 4 * count <= most) count *= 2;
  return count;
}

}  // namespace mfsweep::reference
