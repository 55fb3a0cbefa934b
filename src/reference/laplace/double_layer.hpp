#pragma once

#include <memory>

#include "geometry/placement/nodes.hpp"
#include "model/scene.hpp"
#include "numeric/arithmetic/magnitude.hpp"
#include "numeric/linalg/factors.hpp"

// Laplace's double-layer operator D by the trapezoid rule, for the reference and the wall's
// density.
namespace mfsweep::reference::laplace {

/// Dᵀ as an n × n matrix, for functions with `rotations`-fold symmetry. These are given by their
/// values at the first n = count / rotations nodes. The diagonal follows from D 1 = −1/2, which
/// also cancels most of the error near thin edges.
template <RealNumber Real>
Matrix<Real> transposed_double_layer(const geometry::Nodes<Real>& nodes, Index rotations = 1);

/// Turns L = D or Dᵀ into 1/2 − L, or in a cavity into 1/2 + L + 1/n.
template <RealNumber Real>
void make_second_kind(Matrix<Real>& layer, Problem problem);

/// A matrix A of the second kind, with its LU factors in double.
template <RealNumber Real>
class SecondKindSolver {
 public:
  /// The entries of `a` must outlive the solver.
  explicit SecondKindSolver(Input<Real> a);

  /// Solves A x = b for each row of b, to the rung's precision, by iterative refinement.
  [[nodiscard]] Matrix<Real> solve(Input<Real> b, const Rung& rung) const;

 private:
  View<const Real> a_;
  std::unique_ptr<numeric::Factors<double>> factors_;
};

/// The error of a value that converges geometrically as the nodes double, from its changes.
class DoublingError {
 public:
  /// The error of the finer value, given the next change. Rounding errors may reach `noise`, so the
  /// estimate is extrapolated no further down than that.
  Magnitude after(Magnitude change, Magnitude noise);
  /// True if the last change was within the noise, and over a quarter of the one before it.
  [[nodiscard]] bool stalled() const { return stalled_; }

 private:
  Magnitude last_change_;
  bool stalled_ = false;
};

}  // namespace mfsweep::reference::laplace
