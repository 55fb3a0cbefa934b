#include <cmath>
#include <functional>

#include "every_target.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {
namespace {

using Exponents = std::function<long(Index, Index)>;
constexpr long as_zero = -1'000'000'000;

long level(Index, Index) { return 0; }

class BigProducts : public ::testing::Test {
 protected:
  Matrix<Big> random(Index rows, Index cols, const Exponents& exponent = level) {
    Matrix<Big> x(rows, cols);
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; ++i) {
        const long own = exponent(i, j);
        if (own != as_zero) x(i, j) = ldexp(Big(uniform_(engine_)) / uniform_(engine_), own);
      }
    }
    return x;
  }

  Exponents scattered(long spread) {
    return [this, spread](Index, Index) {
      return engine_() % 8 == 0 ? as_zero : static_cast<long>(engine_() % spread);
    };
  }

  /// Each entry of C − A B must be within the rounding of its partial sums and largest term, by
  /// plain arithmetic of more digits, and must have the bits of its own row and column alone.
  static void check(const Matrix<Big>& c, const Matrix<Big>& a, const Matrix<Big>& b) {
    Matrix<Big> all = c.clone();
    multiply_subtract(all.view(), a.view(), b.view());
    const long bits = Big::bits();
    for (Index entry = 0; entry < c.rows() * c.cols(); ++entry) {
      const Index i = entry % c.rows();
      const Index j = entry / c.rows();
      Big one_thread = c(i, j);
      multiply_subtract<Big>({&one_thread, 1, 1}, a.view().row_range(i, 1),
                             b.view().col_range(j, 1));
      ASSERT_TRUE(one_thread == all(i, j)) << i << ", " << j << " with " << bits << " bits";
      if (entry % 7 != 0) continue;
      const BigPrecision wide(bits + 64);
      Big exact = c(i, j);
      Big size = abs(exact);
      for (Index k = 0; k < a.cols(); ++k) {
        const Big term = a(i, k) * b(k, j);
        exact -= term;
        size = std::max({size, abs(term), abs(exact)});
      }
      const double roundings = a.cols() > 256 ? 3.1 : 1.6;
      ASSERT_TRUE(abs(all(i, j) - exact) <= ldexp(size, -bits) * roundings) << i << ", " << j;
    }
  }

 private:
  BigPrecision precision_{Rung::big(80).bits()};
  std::mt19937_64 engine_{5};
  std::uniform_real_distribution<double> uniform_{-1, 1};
};

TEST_F(BigProducts, AreRightAtEveryPrecisionOnEveryTarget) {
  testing::on_every_target([&] {
    for (long bits = 60; bits < 1800; bits += 53) {
      const BigPrecision precision(bits);
      check(random(7, 5), random(7, 9), random(9, 5));
    }
    for (const Index rows : {2, 5, 13, 31}) check(random(rows, 9), random(rows, 6), random(6, 9));
  });
}

TEST_F(BigProducts, AreRightAcrossTilesOnAnyTeam) {
  for (const int threads : {1, 3}) {
    const ThreadLimit team(threads);
    check(random(201, 51), random(201, 5), random(5, 51));
    check(random(14, 6), random(14, 301), random(301, 6));
  }
}

TEST_F(BigProducts, HoldTheLargestSums) {
  for (const int digits : {65, 96, 300, 512}) {
    const BigPrecision precision(Rung::big(digits).bits());
    const Big nearly_one = Big(1) - ldexp(Big(1), -Big::bits());
    const Matrix<Big> a(View<const Big>{&nearly_one, 4, 256, 0, 0});
    check(Matrix<Big>(4, 4), a, Matrix<Big>(a.view().transposed()));
  }
}

TEST_F(BigProducts, AreRightAtAnySpreadOfExponents) {
  const Exponents falling_rows = [](Index i, Index) { return -150 * i; };
  const Exponents rising_cols = [](Index, Index j) { return 150 * j; };
  const Exponents upper = [](Index i, Index j) { return i > j ? as_zero : 5000 - 40 * i; };
  const Exponents zero_row = [](Index i, Index) { return i == 3 ? as_zero : 0; };
  for (const Exponents& left : {Exponents(level), rising_cols, upper, zero_row, scattered(60)}) {
    for (const Exponents& right : {falling_rows, rising_cols, upper, zero_row, scattered(900)}) {
      check(Matrix<Big>(13, 11), random(13, 12, left), random(12, 11, right));
    }
  }
  for (const long spread : {10, 40, 70, 100}) {  // about where the guard bits run out
    check(Matrix<Big>(40, 40), random(40, 4, scattered(spread)), random(4, 40, scattered(spread)));
  }
  const Exponents far_and_near = [](Index i, Index j) { return 5 * (i + 13 * j) - 450; };
  check(random(13, 14, far_and_near), random(13, 8), random(8, 14));
}

TEST_F(BigProducts, KeepCancellationAndShortNumbersExact) {
  const Matrix<Big> a = random(9, 20);
  const Matrix<Big> b = random(20, 9);
  check(product<Big>(a.view(), b.view()), a, b);
  const Big one = 1.0;
  const Matrix<Big> ones(View<const Big>{&one, 20, 9, 0, 0});
  check(random(9, 9), a, ones);
  Matrix<Big> sums = product<Big>(ones.view().transposed(), ones.view());
  EXPECT_TRUE(sums(8, 3) == Big(20));
  multiply_subtract(sums.view(), ones.view().transposed(), ones.view());
  EXPECT_TRUE(sums(8, 3) == Big(0));
}

TEST_F(BigProducts, KeepWhatIsNotFiniteToItsRowOrColumn) {
  Matrix<Big> a = random(9, 8);
  Matrix<Big> b = random(8, 9);
  const Matrix<Big> clean = product<Big>(a.view(), b.view());
  Matrix<Big> c(9, 9);
  a(2, 5) = NAN;
  b(1, 4) = HUGE_VAL;
  c(0, 0) = NAN;
  for (Index k = 0; k < 8; ++k) a(7, k) = ldexp(a(7, k), 1L << 45);
  multiply_add(c.view(), a.view(), b.view());
  for (Index entry = 0; entry < 81; ++entry) {
    const Index i = entry % 9;
    const Index j = entry / 9;
    if (i == 2 || j == 4 || entry == 0) {
      EXPECT_FALSE(std::isfinite(to_double(ldexp(c(i, j), -(1L << 46))))) << i << ", " << j;
    } else if (i == 7) {
      EXPECT_LT(log10_abs(ldexp(c(i, j), -(1L << 45)) - clean(i, j)), -75);
    } else {
      EXPECT_TRUE(c(i, j) == clean(i, j)) << i << ", " << j;
    }
  }
}

}  // namespace
}  // namespace mfsweep::numeric
