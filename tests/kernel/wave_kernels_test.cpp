#include "../numeric/every_target.hpp"
#include "kernel/helmholtz.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::kernel {
namespace {

using namespace testing;

/// Targets with normals, at the given distances from a source.
template <class Real>
struct Rays {
  Matrix<Real> targets;
  Matrix<Real> source;
  Matrix<Real> direction{1, 2};

  Rays(const std::vector<double>& distances, std::mt19937_64& engine)
      : targets(random_matrix<Real>(std::ssize(distances), 4, engine)),
        source(random_matrix<Real>(1, 2, engine)) {
    for (const Index axis : {0, 1}) {
      source(0, axis) *= distances[0];
      direction(0, axis) = Real(3.0 + axis) / Real(5.0);
    }
    for (Index p = 0; p < targets.rows(); ++p) {
      const double scale =
          distances[p] / std::hypot(to_double(targets(p, 0)), to_double(targets(p, 1)));
      for (const Index axis : {0, 1}) targets(p, axis) = targets(p, axis) * scale + source(0, axis);
    }
  }

  /// The columns are G, its slope and the plane wave.
  [[nodiscard]] Matrix<Complex<Real>> filled(double k, Index first, Index count) const {
    Matrix<Complex<Real>> out(count, 3);
    const View<const Real> points = targets.view().row_range(first, count);
    fill_green<Real>(out.view().col_range(0, 1), points, source.view(), k);
    fill_green_slope<Real>(out.view().col_range(1, 1), points, source.view(), k);
    fill_plane_waves<Real>(out.view().col_range(2, 1), points, direction.view(), k);
    return out;
  }
};

struct Expected {
  Complex<Big> value;
  Big unit;            ///< the error that one unit of roundoff stands for
  Big imaginary_unit;  ///< the same for the imaginary part alone
};

template <class Real>
std::array<Expected, 3> by_arb(const Rays<Real>& rays, Index p, double k) {
  const auto pair_of = [](const Matrix<Real>& points, Index row, Index column) {
    return Complex<Big>(convert<Big>(points(row, column)), convert<Big>(points(row, column + 1)));
  };
  const Complex<Big> z = pair_of(rays.targets, p, 0);
  const Complex<Big> normal = pair_of(rays.targets, p, 2);
  const Complex<Big> d = z - pair_of(rays.source, 0, 0);
  const Big x = abs(d) * k;
  const auto expected = [&](const Complex<Big>& h, const Big& factor) {
    const Big unit = abs(h) * (1.0 + x);
    return Expected{h * factor, unit, x < 1.0 && abs(h.im) > 1e-200 ? abs(h.im) * 2.0 : unit};
  };
  const Complex<Big> wave =
      numeric::unit_phase((z * conjugate(pair_of(rays.direction, 0, 0))).re * -k);
  return {expected(numeric::hankel(0, x) * Complex<Big>(0.0, 0.25), 1.0),
          expected(numeric::hankel(1, x) * Complex<Big>(0.0, abs(normal) * k * -0.25),
                   (normal * conjugate(d)).re / (abs(normal) * abs(d))),
          {wave, 1.0 + abs(z) * k, 1.0 + abs(z) * k}};
}

template <class Real>
void expect_as_arb(const Rung& rung, double k, double least, double most, int count) {
  SCOPED_TRACE(::testing::Message() << rung.digits << " digits, k " << k << ", from " << least);
  const BigPrecision precision(rung.scalar_bits());
  std::mt19937_64 engine(count);
  std::vector<double> distances(count);
  for (int p = 0; p < count; ++p) distances[p] = least * std::pow(most / least, p / (count - 1.0));
  const Rays<Real> rays(distances, engine);
  std::vector<std::array<Expected, 3>> exact;
  for (const BigPrecision wide(rung.scalar_bits() + 40); std::ssize(exact) < count;) {
    exact.push_back(by_arb(rays, std::ssize(exact), k));
  }
  on_every_target([&] {
    const Matrix<Complex<Real>> out = rays.filled(k, 0, count);
    for (Index entry = 0; entry < 3 * count; ++entry) {
      const Index p = entry / 3;
      const Index kernel = entry % 3;
      const Expected& expected = exact[p][kernel];
      const Complex<Big> error = convert<Complex<Big>>(out(p, kernel)) - expected.value;
      const double log10_bound = rung.log10_roundoff() + std::log10(kernel == 1 ? 8 : 4);
      ASSERT_LE(log10_abs(abs(error) / expected.unit), log10_bound)
          << kernel << " at " << distances[p];
      ASSERT_LE(log10_abs(error.im / expected.imaginary_unit), log10_bound)
          << kernel << " at " << distances[p];
      if (p % 16 == 5) {
        ASSERT_TRUE(rays.filled(k, p, 1)(0, kernel) == out(p, kernel));
      }
    }
  });
}

template <class Real>
class WaveKernels : public ::testing::Test {};
using EveryReal = ::testing::Types<double, Limbs<2>, Limbs<3>, Limbs<4>, Big>;
TYPED_TEST_SUITE(WaveKernels, EveryReal, );

TYPED_TEST(WaveKernels, AgreeWithArb) {
  const Rung rung = rung_of<TypeParam>();
  expect_as_arb<TypeParam>(rung, 1.7, 0.01, 100, 203);
  expect_as_arb<TypeParam>(rung, 700, 0.1, 20, 50);
  expect_as_arb<TypeParam>(rung, 1e-300, 1e-40, 1e3, 30);
  expect_as_arb<TypeParam>(rung, 1e-9, 1e-140, 1e140, 41);
  expect_as_arb<TypeParam>(rung, 3e-200, 1e190, 1e210, 7);
}

TYPED_TEST(WaveKernels, AreNanAtASource) {
  using Real = TypeParam;
  on_every_target([] {
    Matrix<Real> targets(2, 4);
    targets(1, 0) = 1.0;
    Matrix<Complex<Real>> out(2, 1);
    for (const auto fill : {fill_green<Real>, fill_green_slope<Real>}) {
      fill(out.view(), targets.view(), Matrix<Real>(1, 2).view(), 2);
      EXPECT_TRUE(std::isnan(to_double(out(0, 0).re)));
      EXPECT_TRUE(std::isfinite(to_double(out(1, 0).re)));
    }
  });
}

TEST(WaveKernels, AgreeWithArbAtManyDigits) {
  expect_as_arb<Big>(Rung::big(640), 1.3, 1e-3, 2000, 24);
}

}  // namespace
}  // namespace mfsweep::kernel
