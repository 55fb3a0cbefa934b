#pragma once

#include <functional>
#include <span>

#include "geometry/placement/nodes.hpp"

// Interpolation of periodic functions from their values at equal steps. Each function is a row.
namespace mfsweep::reference {

/// The count × 4 matrix Nodes::unit_circle for t = 2π (j + shift) / count.
template <RealNumber Real>
Matrix<Real> unit_circle(Index count, double shift) {
  return geometry::Nodes<Real>({{{1, {1, 0}}}, 0}, count, shift).unit_circle();
}

/// A functions × targets matrix of the trigonometric polynomials through `values`, which has a
/// column for each of an even number n of nodes. Nodes and targets are given as by
/// Nodes::unit_circle, and no target may be a node. Each result costs n operations.
template <RealNumber Real>
Matrix<Real> interpolate_trigonometric(Input<Real> values, Input<Real> nodes, Input<Real> targets);

/// The stencil that a LocalInterpolant needs for a relative tolerance: two points for each digit.
inline Index stencil_size(double tolerance) { return 2 * std::lround(2 - std::log10(tolerance)); }

/// Interpolation by the polynomial through the `stencil` nearest points. The cost does not grow
/// with the number of points, but there must be many to each period of the functions' highest mode.
template <RealNumber Real>
class LocalInterpolant {
 public:
  /// `value(row, j)` is a function's value at (j + model::probe_shift) / points of a turn.
  LocalInterpolant(Index rows, Index points, Index stencil,
                   const std::function<Real(Index row, Index j)>& value);

  /// A functions × places matrix, for places from 0 to 1 turn.
  [[nodiscard]] Matrix<Real> at(std::span<const Real> turns) const;

 private:
  Index points_;
  Matrix<Real> binomials_;  ///< the barycentric weights (−1)^k C(q − 1, k), for a stencil of q
  Matrix<Real> values_;     ///< column j holds point j − q/2
};

}  // namespace mfsweep::reference
