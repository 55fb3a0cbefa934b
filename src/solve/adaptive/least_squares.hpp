#pragma once

#include <memory>

#include "numeric/linalg/factors.hpp"

namespace mfsweep::solve {

/// Solves min ‖A x − b‖ by QR. Above double it first tries factors in double with iterative
/// refinement, which leaves the same residual for far less work if κ is under about 1e12.
template <Scalar T>
class LeastSquares {
 public:
  /// Its memory, in units of A's.
  static constexpr double copies = limb_count<T> == 1 ? 1 : 1.5;

  LeastSquares(Matrix<T> a, const Rung& rung, bool tries_double);

  /// A row x for each row b. There are no rows if A is singular.
  [[nodiscard]] Matrix<T> solve(View<const T> b) const;

 private:
  std::unique_ptr<numeric::Factors<T>> factors_;
  // Where that is null, the solution is refined with these.
  Matrix<T> a_;
  std::unique_ptr<numeric::Factors<InDouble<T>>> double_factors_;
  int refinement_steps_ = 0;
};

}  // namespace mfsweep::solve
