#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {

template <Scalar T>
Matrix<T> refined_solve(Input<T> a, const Factors<InDouble<T>>& double_factors, Input<T> b,
                        int steps) {
  const auto double_solve = [&](View<const T> right) {
    ScaledRows scaled = scaled_rows(right);
    scaled.values = double_factors.solve(scaled.values.view());
    return unscaled<T>(scaled);
  };
  Matrix<T> x = double_solve(b);
  for (int step = 0; step < steps; ++step) {
    Matrix<T> residual(b);
    multiply_subtract(residual.view(), x.view(), a.transposed());
    combine(x.view(), double_solve(residual.view()).view(),
            [](T& value, const T& correction) { value += correction; });
  }
  return x;
}

#define MFSWEEP_REFINEMENT(T) \
  template Matrix<T> refined_solve<T>(Input<T>, const Factors<InDouble<T>>&, Input<T>, int);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_REFINEMENT)

}  // namespace mfsweep::numeric
