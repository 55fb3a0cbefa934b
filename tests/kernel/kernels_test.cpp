#include "kernel/laplace.hpp"

#include "../numeric/mpfr.hpp"

namespace mfsweep::kernel {
namespace {

using namespace testing;

TYPED_TEST_SUITE(SimdNumbers, SimdTypes, );

TYPED_TEST(SimdNumbers, FieldsAgreeWithMpfr) {
  using Real = TypeParam;
  on_every_target([&] {
    for (const auto& [rows, unit] :
         {std::pair<Index, double>{2, 1}, {37, 1}, {13, 0x1p-70}, {9, 0x1p90}}) {
      auto targets = random_matrix<Real>(rows, 5, this->engine_);
      auto sources = random_matrix<Real>(11, 2, this->engine_);
      for (const Index axis : {0, 1}) {
        for (Index p = 0; p < rows; ++p) targets(p, axis) *= unit;
        for (Index l = 0; l < 11; ++l) sources(l, axis) *= unit;
      }
      Matrix<Real> flux(rows, 11);
      Matrix<Real> logs(rows, 11);
      fill_flux(flux.view(), targets.view(), sources.view());
      fill_log_distance(logs.view(), targets.view(), sources.view(),
                        targets.view().col_range(4, 1));
      for (Index entry = 0; entry < rows * 11; ++entry) {
        const Index p = entry % rows;
        const Index l = entry / rows;
        const Mpfr dx = Mpfr(targets(p, 0)) - Mpfr(sources(l, 0));
        const Mpfr dy = Mpfr(targets(p, 1)) - Mpfr(sources(l, 1));
        const Mpfr square = dx * dx + dy * dy;
        const double r = square.root().size();
        const Mpfr along = Mpfr(targets(p, 2)) * dx + Mpfr(targets(p, 3)) * dy;
        ASSERT_LE(roundoffs(flux(p, l), along / square, (1 + unit / r) / r), 4);
        ASSERT_LE(roundoffs(logs(p, l), square.logarithm() - Mpfr(targets(p, 4)),
                            1 + unit / r + square.logarithm().size()),
                  4);
      }
    }
  });
}

TYPED_TEST(SimdNumbers, LogarithmOutOfRangeIsNan) {
  using Real = TypeParam;
  for (const double x : {0.0, 1e-170, 1e170}) {
    Matrix<Real> target(1, 2);
    target(0, 0) = x;
    Matrix<Real> out(1, 1);
    fill_log_distance(out.view(), target.view(), Matrix<Real>(1, 2).view());
    EXPECT_TRUE(std::isnan(to_double(out(0, 0)))) << x;
  }
}

}  // namespace
}  // namespace mfsweep::kernel
