#include "numeric/linalg/singular_values.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {
namespace {

/// The product of three random reflections.
template <class T>
Matrix<T> random_unitary(Index n, std::uint64_t seed) {
  Matrix<T> q(n, n);
  for (Index i = 0; i < n; ++i) q(i, i) = 1.0;
  for (std::uint64_t step = 0; step < 3; ++step) {
    const Matrix<T> w = random_rows_of<T>(n, 1, 3 * seed + step);
    Matrix<T> twice(Conjugate<T>(w.view()).adjoint());
    const RealOf<T> squares = real(product<T>(twice.view(), w.view())(0, 0));
    for (Index j = 0; j < n; ++j) twice(0, j) *= RealOf<T>(2.0) / squares;
    multiply_subtract(q.view(), product<T>(q.view(), w.view()).view(), twice.view());
  }
  return q;
}

/// Makes a tall matrix whose singular values are 2^−halvings[j], and finds them again.
template <class T>
void expect_singular_values(const std::vector<int>& halvings) {
  const Index n = std::ssize(halvings);
  Matrix<T> left(random_unitary<T>(n + 5, 1).view().col_range(0, n));
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < left.rows(); ++i)
      left(i, j) *= convert<RealOf<T>>(ldexp(Big(1), -halvings[j]));
  }
  const auto found =
      singular_values<T>(product<T>(left.view(), random_unitary<T>(n, 2).view()).view());
  ASSERT_EQ(found.size(), halvings.size());
  for (Index j = 0; j < n; ++j) EXPECT_NEAR(found[j].log10(), -halvings[j] * std::log10(2.0), 1e-4);
}

TEST(SingularValues, AreFoundDownToTheRoundoffOfEveryRung) {
  for (const int digits : {16, 32, 48, 64, 80, 700}) {
    const Rung rung = Rung::at_least(digits);
    const int last = static_cast<int>(-rung.log2_roundoff()) - 22;
    std::vector<int> even;
    std::vector<int> clustered;  // with equal values, and gaps that are wider than a step
    for (int j = 0; j < 30; ++j) {
      even.push_back(last * j / 29);
      clustered.push_back(last * (j / 10) / 2);
    }
    on_rung(rung, [&]<class Real>() {
      for (const auto& halvings : {even, clustered}) {
        expect_singular_values<Real>(halvings);
        expect_singular_values<Complex<Real>>(halvings);
      }
    });
  }
}

TEST(SingularValues, AreExactlyZeroForColumnsOfZeros) {
  Matrix<Limbs<2>> a(3, 3);
  a(1, 2) = -64.0;
  const auto found = singular_values<Limbs<2>>(a.view());
  ASSERT_EQ(found.size(), 3);
  EXPECT_NEAR(found[0].value(), 64, 1e-12);
  EXPECT_TRUE(found[1].is_zero() && found[2].is_zero());
}

}  // namespace
}  // namespace mfsweep::numeric
