#pragma once

#include "geometry/placement/nodes.hpp"
#include "model/scene.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/arithmetic/magnitude.hpp"
#include "reference/nystrom_size.hpp"

// What the reference and the wall density share: the double-layer operator D by the trapezoid rule.
namespace mfsweep::reference::laplace {

/// Dᵀ on functions with `rotations`-fold symmetry, of which it takes the first sector's values.
/// The diagonal follows from D 1 = −1/2, which also cancels most of the error near thin edges.
template <RealNumber Real>
Matrix<Real> transposed_double_layer(const geometry::Nodes<Real>& nodes, Index rotations = 1);

/// Turns L = D or Dᵀ into 1/2 − L, or in a cavity into 1/2 + L + 1/n.
template <RealNumber Real>
void make_second_kind(Matrix<Real>& layer, Problem problem);

/// Solves A x = b for each row of b, to the rung's precision, by refinement on double factors.
template <RealNumber Real>
Matrix<Real> solve_second_kind(Input<Real> a, Input<Real> b, const Rung& rung);

/// The error of a value that converges geometrically as the nodes double, from its changes.
class DoublingError {
 public:
  /// Takes the next change. Rounding errors may reach `noise`, so the gain of the last doubling
  /// counts only down to there.
  Magnitude after(Magnitude change, Magnitude noise);
  /// Whether the last change was noise, and no smaller than the one before it.
  [[nodiscard]] bool stalled() const { return stalled_; }

 private:
  Magnitude last_change_;
  bool stalled_ = false;
};

}  // namespace mfsweep::reference::laplace
