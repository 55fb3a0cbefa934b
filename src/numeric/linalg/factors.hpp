#pragma once

#include <memory>
#include <optional>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/linalg/float_operators.hpp"

namespace mfsweep::numeric {

struct SingularRange {
  double smallest = 0;
  double largest = 0;
  // Where some are cut off, `smallest` is the least that is kept.
  double largest_dropped = 0;
  double threshold = 0;
};

/// A factored m × n matrix, m ≥ n, as A = Q C: Q has orthonormal columns, and the square core C
/// has A's singular values. Vectors are the rows of a matrix.
template <Scalar T>
class Factors {
 public:
  virtual ~Factors() = default;

  /// Whether a pivot is exactly zero.
  [[nodiscard]] virtual bool singular() const = 0;
  /// Qᴴ b.
  [[nodiscard]] virtual Matrix<T> project(View<const T> b) const = 0;
  /// x ← C⁻¹ x.
  virtual void solve_core(View<T> x) const = 0;
  /// x ← C⁻ᵀ x.
  virtual void solve_core_transposed(View<T> x) const = 0;

  /// x ← C⁻ᴴ x.
  void solve_core_adjoint(View<T> x) const {
    conjugate_entries(x);
    solve_core_transposed(x);
    conjugate_entries(x);
  }

  /// C⁻¹ in single precision, if C is made of triangles.
  [[nodiscard]] virtual std::optional<FloatInverse> float_inverse() const { return {}; }
  /// The extreme singular values, if the factorization shows them.
  [[nodiscard]] virtual std::optional<SingularRange> singular_range() const { return {}; }

  /// The response to errors in the equations. They also turn the directions that are cut off.
  [[nodiscard]] virtual Matrix<T> respond(View<const T> errors) const { return solve(errors); }
  /// The x that makes ‖A x − b‖ least.
  [[nodiscard]] Matrix<T> solve(View<const T> b) const {
    Matrix<T> x = project(b);
    solve_core(x.view());
    return x;
  }
};

// In double these call LAPACK.

/// With partial pivoting, for a square matrix.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_lu(Matrix<T> a);

/// By Householder reflections.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_qr(Matrix<T> a);

/// Singular values under `cutoff` times the largest count as 0. In double only.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_svd(Matrix<T> a, double cutoff = 0);

/// A P stacked on σ_max (I − P), where P projects on the singular directions that a cutoff
/// keeps. Least squares on it gives the truncated solution, in any arithmetic.
template <Scalar T>
Matrix<T> truncated_stack(Input<T> a, double cutoff, const Rung& rung);

/// Solves the square system A x = b by `steps` steps of iterative refinement, each of which gains
/// the digits of one solve with `plain`, the factors of A rounded to double.
template <Scalar T>
Matrix<T> refined_solve(Input<T> a, const Factors<Plain<T>>& plain, Input<T> b, int steps);

}  // namespace mfsweep::numeric
