#pragma once

#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/factors.hpp"
#include "reference/grading.hpp"

// Green's identity on the wall, for the incident wave f and the double layer D of G. Upper signs
// are for the exterior.
//   Neumann:    (1/2 ∓ D) u = f, for the total wave u.                       scattered = ±D u
//   Dirichlet:  (1/2 ± Dᵀ) φ = ∂f/∂ν, for φ = ∂u/∂ν, with |ν| = |dz/ds|.     scattered = ∓∫ G φ ds
// Near a resonance of the body's inside the matrix is nearly singular, as near one of a cavity. But
// k is a double and never hits one, so more digits and more nodes mend both, for any shape.

namespace mfsweep::reference::helmholtz {

/// The limit on the nodes in this arithmetic, for a matrix whose inverse has this norm.
Index max_wall_nodes(const Rung& rung, Magnitude inverse_norm);

/// The equation at s = j / count for an even count, by Kress's quadrature, and factored. It serves
/// every scene that has the same wall and options.
template <RealNumber Real>
class WallEquation {
 public:
  using Rows = Matrix<Complex<Real>>;

  WallEquation(const Scene& scene, const Rung& rung, const Grading& grading, Index count);

  /// The memory of an equation whose factors are in double. The caller claims it.
  static double bytes(const Rung& rung, Index count);
  /// What its factors take beyond that. It is claimed here only while they are made.
  [[nodiscard]] double further_bytes() const { return further_bytes_; }

  /// An estimate of ‖A⁻¹‖.
  [[nodiscard]] Magnitude inverse_norm() const { return inverse_norm_; }
  /// A bound on the relative error of a row of A, in units of roundoff.
  [[nodiscard]] double rounding() const { return rounding_; }

  // These are filaments × nodes matrices.
  [[nodiscard]] Rows right_sides(const Scene& scene, std::span<const Index> filaments) const;
  [[nodiscard]] Rows solve(const Rows& right) const;
  [[nodiscard]] Rows residuals(const Rows& right, const Rows& solved) const;

 private:
  void assemble(const Scene& scene, const Grading& grading);
  void factor();
  [[nodiscard]] View<const Complex<Real>> matrix() const {
    return is_neumann_ ? stored_.view().transposed() : stored_.view();
  }

  bool is_neumann_;
  Rung rung_;
  Matrix<Real> points_;  ///< nodes × 4: x, y and ν
  Rows stored_;          ///< 1/2 ± Dᵀ
  std::unique_ptr<numeric::Factors<Complex<double>>> double_factors_;
  std::unique_ptr<numeric::Factors<Complex<Real>>> full_factors_;  ///< if double's are too poor
  Magnitude inverse_norm_;
  double rounding_ = 0;
  double further_bytes_ = 0;
};

}  // namespace mfsweep::reference::helmholtz
