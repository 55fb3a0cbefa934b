#include "solve/adaptive/least_squares.hpp"

#include <cmath>
#include <utility>

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

/// The digits that one solve takes from the part of a residual that x can remove, for white noise.
template <class T>
double digits_per_solve(View<const T> a, const numeric::Factors<InDouble<T>>& factors) {
  constexpr Index vectors = 4;
  Matrix<T> noise = numeric::random_rows_of<T>(vectors, a.rows, 2);
  const Matrix<T> x = numeric::refined_solve<T>(a, factors, noise.view(), 0);
  multiply_subtract(noise.view(), x.view(), a.transposed());
  const Matrix<InDouble<T>> removable = factors.project(convert<InDouble<T>>(noise).view());
  Magnitude left;
  for (const RowSize& size : row_sizes(removable.view())) left = left + size.norm;
  return (vectors * std::sqrt(static_cast<double>(a.cols)) / left).log10();
}

}  // namespace

template <Scalar T>
LeastSquares<T>::LeastSquares(Matrix<T> a, const Rung& rung, bool tries_double) {
  constexpr bool has_several_limbs = 1 < limb_count<T>;
  if (has_several_limbs && tries_double) {
    auto rounded = numeric::factor_qr(convert<InDouble<T>>(a));
    const double pace = rounded->singular() ? 0 : digits_per_solve<T>(a.view(), *rounded) - 0.5;
    if (pace > 3) {
      refinement_steps_ =
          static_cast<int>(std::ceil((rung.digits - numeric::digits_per_limb) / pace));
      double_factors_ = std::move(rounded);
      a_ = std::move(a);
      return;
    }
  }
  factors_ = numeric::factor_qr(std::move(a));
}

template <Scalar T>
Matrix<T> LeastSquares<T>::solve(View<const T> b) const {
  if (!factors_)
    return numeric::refined_solve<T>(a_.view(), *double_factors_, b, refinement_steps_);
  return factors_->singular() ? Matrix<T>() : factors_->solve(b);
}

#define MFSWEEP_LEAST_SQUARES(T) template class LeastSquares<T>;
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_LEAST_SQUARES)

}  // namespace mfsweep::solve
