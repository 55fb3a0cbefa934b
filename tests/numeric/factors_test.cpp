#include "numeric/linalg/factors.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "every_target.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {
namespace {

/// The largest entry of a − b, in units of the rung's roundoff.
template <class T>
double largest_difference(Matrix<T> a, const Matrix<T>& b) {
  combine(a.view(), b.view(), [](T& x, const T& y) { x -= y; });
  Magnitude largest;
  for (const RowSize& row : row_sizes<T>(a.view())) largest = larger(largest, row.largest);
  return (largest / Magnitude::exp2(testing::rung_of<RealOf<T>>().log2_roundoff())).value();
}

template <class T>
class EveryRung : public ::testing::Test {
 protected:
  Matrix<T> random(Index rows, Index cols) {
    Matrix<T> values(rows, cols);
    copy(testing::random_matrix<RealOf<T>>(parts_of<T> * rows, cols, engine_).view(),
         real_rows(values.view()));
    return values;
  }

 private:
  BigPrecision precision_{testing::rung_of<RealOf<T>>().scalar_bits()};
  std::mt19937_64 engine_{11};
};
using RungTypes =
    ::testing::Types<double, Limbs<2>, Limbs<3>, Limbs<4>, Big, Complex<double>, Complex<Limbs<2>>,
                     Complex<Limbs<3>>, Complex<Limbs<4>>, Complex<Big>>;
TYPED_TEST_SUITE(EveryRung, RungTypes, );

TYPED_TEST(EveryRung, LuSolvesBackwardStably) {
  using T = TypeParam;
  testing::on_every_target([&] {
    for (const Index n : {1, 2, 17, 53}) {
      const auto a = this->random(n, n);
      const auto b = product<T>(this->random(5, n).view(), a.view().transposed());
      const auto x = factor_lu(a.clone())->solve(b.view());
      EXPECT_LE(largest_difference(product<T>(x.view(), a.view().transposed()), b), 10.0 * n);
    }
  });
}

TYPED_TEST(EveryRung, LuWithLocalBlocksSolvesTheSameSystem) {
  using T = TypeParam;
  constexpr Index n = 70;
  using Blocks = std::vector<LocalBlock>;
  for (const Blocks& blocks : {Blocks{{0, 40, 20}, {40, 30, 15}}, Blocks{{3, 9, 9}, {50, 20, 1}},
                               Blocks{{0, 35, 35}, {35, 35, 35}}, Blocks{{10, 60, 50}}}) {
    auto a = this->random(n, n);
    Index j = 0;
    for (const auto [first_row, rows, cols] : blocks) {
      for (const Index end = j + cols; j < end; ++j) {
        for (Index i = 0; i < n; ++i)
          a(i, j) = i < first_row || i >= first_row + rows ? T() : a(i, j);
      }
    }
    const auto b = product<T>(this->random(5, n).view(), a.view().transposed());
    const auto x = factor_lu(a.clone(), blocks)->solve(b.view());
    EXPECT_LE(largest_difference(product<T>(x.view(), a.view().transposed()), b), 10.0 * n);
  }
}

TYPED_TEST(EveryRung, QrLeavesAResidualNormalToTheColumns) {
  using T = TypeParam;
  for (const auto& [m, n] : {std::pair<Index, Index>{1, 1}, {9, 3}, {40, 33}, {90, 37}}) {
    const auto a = this->random(m, n);
    auto residual = this->random(3, m);
    const auto x = factor_qr(a.clone())->solve(residual.view());
    multiply_subtract(residual.view(), x.view(), a.view().transposed());
    EXPECT_LE(largest_difference(product<T>(residual.view(), Conjugate<T>(a.view()).view()),
                                 Matrix<T>(3, n)),
              20.0 * parts_of<T> * m);
  }
}

TYPED_TEST(EveryRung, RefinementReachesTheFullPrecision) {
  using T = TypeParam;
  const auto a = this->random(30, 30);
  const auto x = this->random(2, 30);
  const auto b = product<T>(x.view(), a.view().transposed());
  const auto refined = refined_solve<T>(a.view(), *factor_lu(convert<InDouble<T>>(a)), b.view(), 8);
  EXPECT_LE(largest_difference(refined.clone(), x), 1e4);
}

TYPED_TEST(EveryRung, AProductIsTheSumOfItsTermsWhateverTheSteps) {
  using T = TypeParam;
  // These sizes leave a partial vector, a partial tile and a partial run of terms.
  for (const auto& [rows, cols] : {std::pair<Index, Index>{1, 1}, {5, 3}, {29, 15}}) {
    const auto a = this->random(rows, 260);
    const auto b = this->random(260, cols);
    Matrix<T> sums(rows, cols);
    for (Index k = 0; k < 260; ++k) {
      for (Index i = 0; i < rows * cols; ++i)
        sums(i % rows, i / rows) += a(i % rows, k) * b(k, i / rows);
    }
    const Matrix<T> turned_a(a.view().transposed());
    const Matrix<T> turned_b(b.view().transposed());
    testing::on_every_target([&] {
      EXPECT_LE(largest_difference(product<T>(a.view(), b.view()), sums), 1000);
      EXPECT_LE(largest_difference(product<T>(a.view(), turned_b.view().transposed()), sums), 1000);
      EXPECT_LE(largest_difference(product<T>(turned_a.view().transposed(), b.view()), sums), 1000);
    });
  }
}

TYPED_TEST(EveryRung, TheFloatInverseAndItsGramAreTheFactors) {
  using T = TypeParam;
  const auto check = [&](const Factors<T>& factors, Index n) {
    auto x = this->random(float_vectors / parts_of<T>, n);
    Matrix<double> in_double = convert<double, RealOf<T>>(real_rows(x.view()));
    factors.float_inverse()->apply_gram(in_double, 1);
    factors.solve_core(x.view());
    factors.solve_core_adjoint(x.view());
    const double size = row_sizes<T>(x.view())[0].largest.value();
    EXPECT_LE(
        largest_difference(from_real_rows<InDouble<T>>(in_double.view()), convert<InDouble<T>>(x)),
        1e-3 * size * 0x1p53);
  };
  testing::on_every_target([&] {
    for (const Index n : {21, 53}) {
      const auto a = this->random(n, n);
      check(*factor_lu(a.clone()), n);
      check(*factor_qr(a.clone()), n);
    }
  });
}

TYPED_TEST(EveryRung, AZeroPivotIsSingular) {
  auto a = this->random(20, 20);
  EXPECT_FALSE(factor_lu(a.clone())->singular());
  for (Index i = 0; i < 20; ++i) a(i, 7) = 0.0;
  EXPECT_TRUE(factor_lu(a.clone())->singular());
  EXPECT_TRUE(factor_qr(a.clone())->singular());
}

TYPED_TEST(EveryRung, ProductsHaveTheSameBitsOnAnyTeam) {
  using T = TypeParam;
  const Index n = limb_count<T> == 0 ? 24 : 100;
  const auto a = this->random(n, n);
  const auto on = [&](int threads) {
    const ThreadLimit team(threads);
    return product<T>(a.view(), a.view());
  };
  EXPECT_EQ(largest_difference(on(3), on(1)), 0);
}

template <class T>
double difference_between_teams(Index n) {
  const auto a = random_rows_of<T>(n, n, 1);
  const auto b = random_rows_of<T>(3, n, 2);
  const auto on = [&](int threads) {
    const ThreadLimit team(threads);
    return stacked<T>(factor_lu(a.clone())->solve(b.view()).view(),
                      factor_qr(a.clone())->solve(b.view()).view());
  };
  return largest_difference(on(3), on(1));
}

TEST(Factors, HaveTheSameBitsOnAnyTeamUnlessLapackTakesThemWhole) {
  EXPECT_EQ(difference_between_teams<Limbs<2>>(400), 0);
  EXPECT_TRUE(lapack::takes_whole(450) || difference_between_teams<Complex<double>>(450) == 0);
}

TEST(RowSizes, OfComplexRowsHoldWhereSquaresLeaveTheRange) {
  Matrix<Complex<double>> x(5, 2);
  const std::array scales{1.0, 1e-200, 1e200};
  for (Index i = 0; i < 3; ++i) {
    x(i, 0) = {3 * scales[i], 4 * scales[i]};
    x(i, 1) = {0.0, -12 * scales[i]};
  }
  x(4, 0).im = std::nan("");
  const std::vector<RowSize> sizes = row_sizes<Complex<double>>(x.view());
  for (Index i = 0; i < 3; ++i) {
    EXPECT_NEAR(sizes[i].largest.value() / scales[i], 12, 1e-11);
    EXPECT_NEAR(sizes[i].norm.value() / scales[i], 13, 1e-11);
  }
  EXPECT_TRUE(sizes[3].norm.is_zero());
  EXPECT_TRUE(std::isnan(sizes[4].largest.value()));
}

}  // namespace
}  // namespace mfsweep::numeric
