#pragma once

#include <memory>
#include <optional>
#include <span>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/linalg/float_operators.hpp"

namespace mfsweep::numeric {

struct SingularRange {
  double smallest = 0;  ///< of those that a cutoff keeps
  double largest = 0;
  double largest_dropped = 0;  ///< the largest that the cutoff drops, or 0
  double threshold = 0;        ///< the cutoff times `largest`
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

  /// The change of the solution that errors in the equations cause. With a truncated SVD it
  /// includes the effect of rotating the dropped directions into the kept ones.
  [[nodiscard]] virtual Matrix<T> error_response(View<const T> errors) const {
    return solve(errors);
  }
  /// The x that minimises ‖A x − b‖, for each row b.
  [[nodiscard]] Matrix<T> solve(View<const T> b) const {
    Matrix<T> x = project(b);
    solve_core(x.view());
    return x;
  }
};

/// Neighbouring columns that are 0 outside some rows, which are at least as many.
struct LocalBlock {
  Index first_row = 0;
  Index rows = 0;
  Index cols = 0;
};

/// How much of an LU or a QR in double is left to LAPACK.
enum class LapackShare {
  panels,  ///< our own products do the rest, unless lapack::takes_whole
  whole
};

/// LU with partial pivoting, for a square matrix. Its first columns may be local blocks, each in
/// rows below those of the last. Their zeros then cost no work.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_lu(Matrix<T> a, std::span<const LocalBlock> local_blocks = {},
                                      LapackShare share = LapackShare::panels);

/// QR by Householder reflections.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_qr(Matrix<T> a, LapackShare share = LapackShare::panels);

/// The SVD, in double only. Singular values under `cutoff` times the largest count as 0.
template <Scalar T>
std::unique_ptr<Factors<T>> factor_svd(Matrix<T> a, double cutoff = 0);

/// The matrix [A P; σ_max (I − P)], where P projects on the right singular vectors that `cutoff`
/// keeps. Least squares on it gives the truncated SVD's solution, in any arithmetic.
template <Scalar T>
Matrix<T> truncated_stack(Input<T> a, double cutoff, const Rung& rung);

/// Solves A x = b by `steps` steps of iterative refinement, each of which gains
/// the digits of one solve with `double_factors`, the factors of A rounded to double.
template <Scalar T>
Matrix<T> refined_solve(Input<T> a, const Factors<InDouble<T>>& double_factors, Input<T> b,
                        int steps);

}  // namespace mfsweep::numeric
