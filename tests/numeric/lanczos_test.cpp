#include "numeric/linalg/lanczos.hpp"

#include "every_target.hpp"
#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/rows.hpp"

namespace mfsweep::numeric {
namespace {

GramOperator diagonal_gram(const std::vector<double>& sigma, Index parts = 1, Index runs = 4) {
  return {std::ssize(sigma),
          [sigma](Matrix<double>& x) {
            for (Index j = 0; j < x.cols(); ++j) {
              for (Index i = 0; i < x.rows(); ++i) x(i, j) *= sigma[j] * sigma[j];
            }
          },
          parts, runs};
}

TEST(Lanczos, FindsAValueJustAboveADenseCluster) {
  constexpr Index n = 600;
  for (Index place = 0; place < n; place += 3) {
    std::vector<double> sigma(n);
    for (Index j = 0; j < n; ++j) sigma[j] = j % 2 == 0 ? 1 : std::sin(static_cast<double>(j));
    sigma[place] = 1.02;
    for (const auto& [parts, runs] : {std::pair<Index, Index>{1, 4}, {2, 4}, {1, 8}, {2, 8}}) {
      const std::array blocks{diagonal_gram({0.5, 0.99}, parts), diagonal_gram(sigma, parts, runs)};
      const double found = largest_singular_value(blocks, 0.007);
      ASSERT_LE(found, 1.02 * (1 + 1e-9));
      ASSERT_LE(std::log10(1.02 / found), 0.007) << place;
    }
  }
}

TEST(Lanczos, GivesNanForValuesThatAreNotFinite) {
  const std::array blocks{diagonal_gram({1, HUGE_VAL, 2})};
  EXPECT_TRUE(std::isnan(largest_singular_value(blocks, 0.007)));
}

template <class T>
void compare_with_the_svd() {
  testing::on_every_target([] {
    for (const auto& [m, n] : {std::pair<Index, Index>{3, 3}, {45, 45}, {70, 33}}) {
      const Matrix<T> a = random_rows_of<T>(m, n, 5);
      const SingularRange exact = factor_svd(a.clone())->singular_range().value();
      const FloatMatrix matrix(a.view(), 1);
      const auto inverse = (m == n ? factor_lu(a.clone()) : factor_qr(a.clone()))->float_inverse();
      const std::array forward{
          GramOperator{m, [&](Matrix<double>& x) { matrix.apply_gram(x); }, parts_of<T>}};
      const std::array backward{
          GramOperator{n, [&](Matrix<double>& x) { inverse->apply_gram(x, 1); }, parts_of<T>}};
      EXPECT_NEAR(largest_singular_value(forward, 1e-4) / exact.largest, 1, 3e-4);
      EXPECT_NEAR(largest_singular_value(backward, 1e-4) * exact.smallest, 1, 3e-4);
    }
  });
}

TEST(FloatOperators, GiveTheExtremesOfTheSvd) {
  compare_with_the_svd<double>();
  compare_with_the_svd<Complex<double>>();
}

}  // namespace
}  // namespace mfsweep::numeric
