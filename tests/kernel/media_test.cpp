// The kernels of media other than the vacuum, against Arb's K_n.

#if __has_include(<flint/acb_hypgeom.h>)
#include <flint/acb_hypgeom.h>
#else
#include <acb_hypgeom.h>
#endif

#include <thread>

#include "../numeric/every_target.hpp"
#include "kernel/hankel/pieces.hpp"
#include "kernel/kernel.hpp"
#include "numeric/arithmetic/arb.hpp"

namespace mfsweep::kernel {
namespace {

using namespace testing;

/// k √(εμ) by Arb's own root.
Complex<Big> arb_wavenumber(const Wavenumber& medium) {
  Complex<Big> k = Complex<Big>(medium.eps.real(), medium.eps.imag()) * Big(medium.mu);
  auto* const ball = reinterpret_cast<acb_ptr>(&k);
  acb_sqrt(ball, ball, Big::bits());
  acb_get_mid(ball, ball);
  return k * Big(medium.vacuum);
}

/// K_n(−iz) / 2π, which is (i/4) H0(z) for n = 0, and −H1(z) / 4 for n = 1.
Complex<Big> arb_macdonald(int order, const Complex<Big>& z) {
  const Complex<Big> n(order, 0.0);
  const Complex<Big> argument(z.im, -z.re);
  Complex<Big> value;
  auto* const ball = reinterpret_cast<acb_ptr>(&value);
  for (long bits = 2 * Big::bits();
       acb_is_zero(ball) != 0 || acb_rel_accuracy_bits(ball) < Big::bits(); bits *= 2) {
    acb_hypgeom_bessel_k(ball, reinterpret_cast<acb_srcptr>(&n),
                         reinterpret_cast<acb_srcptr>(&argument), bits);
  }
  acb_get_mid(ball, ball);
  return value / (Big::pi() * 2);
}

/// Targets at distances in equal ratios from the origin, with their directions pointing outward.
template <class Real>
Matrix<Real> targets_between(double least, double most, Index count) {
  Matrix<Real> targets(count, 4);
  for (Index p = 0; p < count; ++p) {
    const double r = least * std::pow(most / least, p / (count - 1.0));
    for (const Index axis : {0, 1}) {
      targets(p, 2 + axis) = Real(3.0 + axis) / Real(5.0);
      targets(p, axis) = targets(p, 2 + axis) * r;
    }
  }
  return targets;
}

/// G and its slope, as two columns.
template <class Real>
Matrix<Complex<Real>> medium_terms(const Wavenumber& medium, const Matrix<Real>& targets) {
  const Kernel<Complex<Real>> kernel(medium, 1);
  const Matrix<Real> source(1, 2);
  Matrix<Complex<Real>> out(targets.rows(), 2);
  kernel.fill(Quantity::value, out.view().col_range(0, 1), targets.view(), source.view());
  kernel.fill(Quantity::slope, out.view().col_range(1, 1), targets.view(), source.view());
  return out;
}

/// Holds the entries for |k| r from `least` to `most` against their bounds and the rounding model.
template <class Real>
void expect_medium_as_arb(const Rung& rung, const Wavenumber& medium, double least, double most,
                          Index count) {
  SCOPED_TRACE(::testing::Message() << rung.digits << " digits, eps " << medium.eps);
  const BigPrecision precision(rung.scalar_bits());
  const Kernel<Complex<Real>> kernel(medium, 1);
  const double k = kernel.wavenumber();
  const Matrix<Real> targets = targets_between<Real>(least / k, most / k, count);
  const std::vector<Proximity> near =
      proximities({convert<double>(targets).view(), 0, 0}, Matrix<double>(1, 2).view(), 0);

  Matrix<Complex<Big>> exact(count, 2);
  for (Index p = 0; p < count; ++p) {
    const BigPrecision wide(rung.scalar_bits() + 40);
    const Complex<Big> z(convert<Big>(targets(p, 0)), convert<Big>(targets(p, 1)));
    const Complex<Big> normal(convert<Big>(targets(p, 2)), convert<Big>(targets(p, 3)));
    const Complex<Big> wavenumber = arb_wavenumber(medium);
    exact(p, 0) = arb_macdonald(0, wavenumber * abs(z));
    exact(p, 1) = arb_macdonald(1, wavenumber * abs(z)) * wavenumber *
                  Complex<Big>(0.0, (normal * conjugate(z)).re / abs(z));
  }
  const Big roundoff = exp(log(Big(2)) * rung.log2_roundoff());
  on_every_target([&] {
    const Matrix<Complex<Real>> out = medium_terms(medium, targets);
    for (Index p = 0; p < count; ++p) {
      const double r = near[p].nearest;
      const FieldRounding model = kernel.rounding(near[p]);
      for (const Index order : {0, 1}) {
        const Big error = abs(convert<Complex<Big>>(out(p, order)) - exact(p, order));
        const Big size = abs(exact(p, order));
        const double underflow = limb_count<Real> > 0 ? 0x1p-1068 * (1 + order / r) : 0;
        const Big bound = size * roundoff * (4 * (1 + order) * (1 + k * r)) + underflow;
        ASSERT_LE(log10_abs(error / bound), 0) << order << " at " << k * r;
        const double modelled = (order == 0 ? model.value : model.slope).terms;
        ASSERT_LE(log10_abs(error / (roundoff * modelled)), 0) << order << " at " << k * r;
        // The model decays as the wave does.
        if (size > 1e-200 && k * r > 1) {
          ASSERT_LT(to_double(modelled / size), 30 * k * r) << order << " at " << k * r;
        }
      }
    }
  });
}

template <class Real>
class MediumKernels : public ::testing::Test {};
using MediumReals = ::testing::Types<double, Limbs<2>, Limbs<3>, Limbs<4>, Big>;
TYPED_TEST_SUITE(MediumKernels, MediumReals, );

TYPED_TEST(MediumKernels, AgreeWithArb) {
  for (const Wavenumber& medium : {Wavenumber{1.7, 2.3, 1.1},
                                   {1.7, {2.25, 0.1}, 1},
                                   {0.3, {1, 1e-20}, 7},
                                   {2, {0, 1e6}, 1},
                                   {2, {-4, 0.5}, 1},
                                   {1e-30, {-3, -0.0}, 2},
                                   {1e-100, {1e300, 1e299}, 1e-90}}) {
    expect_medium_as_arb<TypeParam>(rung_of<TypeParam>(), medium, 0.05, 150, 37);
    expect_medium_as_arb<TypeParam>(rung_of<TypeParam>(), medium, 1e-60, 0.05, 5);
  }
}

TYPED_TEST(MediumKernels, UnderflowGradually) {
  expect_medium_as_arb<TypeParam>(rung_of<TypeParam>(), {1, -2, 1}, 500, 800, 24);
  expect_medium_as_arb<TypeParam>(rung_of<TypeParam>(), {1, {2, 0.01}, 1}, 1000, 1e7, 9);
}

TYPED_TEST(MediumKernels, AreNanAtASource) {
  Matrix<TypeParam> targets(2, 4);
  targets(1, 0) = 1.0;
  const auto out = medium_terms({2, {1, 1}, 1}, targets);
  for (const Index order : {0, 1}) {
    EXPECT_TRUE(std::isnan(to_double(out(0, order).re)));
    EXPECT_TRUE(std::isfinite(to_double(out(1, order).re)));
  }
}

TEST(MediumKernels, AgreeWithArbAtManyDigits) {
  expect_medium_as_arb<Big>(Rung::big(400), {1.3, {-1, 0.7}, 3}, 0.1, 900, 14);
}

TEST(MediumKernels, GiveTheSameBitsOnAnyThreadAndAfterTheirTablesWereDropped) {
  const Wavenumber medium{1, {5, 0.3}, 1};
  const auto targets = targets_between<Limbs<2>>(0.01, 40, 200);
  std::array<Matrix<Complex<Limbs<2>>>, 4> results;
  std::vector<std::thread> threads;
  for (const int i : {0, 1, 2})
    threads.emplace_back([&, i] { results[i] = medium_terms(medium, targets); });
  for (std::thread& thread : threads) thread.join();

  const std::weak_ptr<const RayPieces<Limbs<2>>> table = RayPieces<Limbs<2>>::of(medium.eps);
  const auto few = targets_between<Limbs<2>>(0.01, 40, 4);
  for (int i = 1; i <= 400; ++i) medium_terms({1, {-1, 0.01 * i}, 1}, few);
  EXPECT_TRUE(table.expired());
  results[3] = medium_terms(medium, targets);
  for (Index entry = 0; entry < 2 * targets.rows(); ++entry) {
    for (const auto& result : results)
      ASSERT_TRUE(result(entry / 2, entry % 2) == results[0](entry / 2, entry % 2));
  }
}

TEST(Wavenumber, IsTheRootInTheUpperHalfPlane) {
  EXPECT_EQ((Wavenumber{3, {-4, -0.0}, 4}.rounded()), std::complex<double>(0, 12));
  EXPECT_EQ((Wavenumber{2, {-3, 4}, 1}.rounded()), std::complex<double>(2, 4));
  EXPECT_EQ((Wavenumber{2, {3, 4}, 1}.rounded()), std::complex<double>(4, 2));
  EXPECT_DOUBLE_EQ((Kernel<Complex<double>>({2, {0, 9}, 1}, 0.5).wavenumber()), 3);
}

}  // namespace
}  // namespace mfsweep::kernel
