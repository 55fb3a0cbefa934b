#pragma once

#include <span>
#include <vector>

#include "model/layout.hpp"

// The right-hand side b of a wall's condition, before any noise.
namespace mfsweep::solve {

/// A filaments × nodes matrix, in the condition's units: the wall's data, less the condition on the
/// incident field, or else the condition on the solution. In a Neumann cavity of Laplace's
/// equation, the wall also returns a filament's current.
template <Scalar T>
Matrix<T> wall_data(const Scene& scene, const Rung& rung, const model::Functional<T>& condition,
                    const geometry::Nodes<RealOf<T>>& nodes, std::span<const Index> filaments);

/// The errors of one filament's b, at the worst node.
struct DataRounding {
  Magnitude entry{};      ///< 0 where b is exactly 0
  Magnitude fixed{};      ///< the part of that which more digits would not lower
  Magnitude reference{};  ///< what the rounding of the nodes does to a filament's reference there

  void cover(const DataRounding& other) {
    *this = {larger(entry, other.entry), larger(fixed, other.fixed),
             larger(reference, other.reference)};
  }
};

/// One for each of the filaments: at the nodes, or with `between` also anywhere between them.
template <Scalar T>
std::vector<DataRounding> wall_data_rounding(const Scene& scene, const Rung& rung,
                                             const model::Functional<T>& condition,
                                             const geometry::Nodes<RealOf<T>>& nodes,
                                             std::span<const Index> filaments, bool between);

}  // namespace mfsweep::solve
