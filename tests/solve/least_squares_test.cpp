#include "solve/adaptive/least_squares.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

// The first is refined from factors in double, and the others are past their reach.
TEST(LeastSquares, LeavesTheResidualOfItsOwnDigitsAtAnyConditionNumber) {
  using T = Complex<Limbs<2>>;
  constexpr Index n = 40;
  for (const double decades : {8, 15, 24}) {
    auto graded = numeric::random_rows_of<T>(60, n, 1);
    for (Index j = 0; j < n; ++j) {
      const Limbs<2> scale = std::pow(10.0, -decades * static_cast<double>(j) / n);
      for (Index i = 0; i < graded.rows(); ++i) graded(i, j) *= scale;
    }
    const auto a = product<T>(graded.view(), numeric::random_rows_of<T>(n, n, 2).view());
    auto b = product<T>(numeric::random_rows_of<T>(1, n, 3).view(), a.view().transposed());
    const auto x = LeastSquares<T>(a.clone(), Rung::at_least(32), true).solve(b.view());
    multiply_subtract(b.view(), x.view(), a.view().transposed());
    EXPECT_LT(row_sizes<T>(b.view())[0].largest.log10(), -28) << decades;
  }
}

}  // namespace
}  // namespace mfsweep::solve
