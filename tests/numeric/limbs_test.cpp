// Limb arithmetic and its kernels against MPFR, on seeded random numbers.
#include <mpfr.h>

#include "every_target.hpp"
#include "numeric/kernels.hpp"

namespace mfsweep {
namespace {

using testing::on_every_target;
using testing::random_matrix;
using testing::random_real;

class Mpfr {
 public:
  Mpfr() { mpfr_init2(value_, 600), mpfr_set_zero(value_, 1); }
  template <class Real>
  explicit Mpfr(const Real& x) : Mpfr() {
    for (const double limb : std::bit_cast<std::array<double, limb_count<Real>>>(x)) {
      mpfr_add_d(value_, value_, limb, MPFR_RNDN);
    }
  }
  Mpfr(const Mpfr& other) : Mpfr() { *this = other; }
  Mpfr& operator=(const Mpfr& other) {
    mpfr_set(value_, other.value_, MPFR_RNDN);
    return *this;
  }
  ~Mpfr() { mpfr_clear(value_); }

  Mpfr operator+(const Mpfr& b) const { return with(mpfr_add, b); }
  Mpfr operator-(const Mpfr& b) const { return with(mpfr_sub, b); }
  Mpfr operator*(const Mpfr& b) const { return with(mpfr_mul, b); }
  Mpfr operator/(const Mpfr& b) const { return with(mpfr_div, b); }
  [[nodiscard]] Mpfr root() const { return with(mpfr_sqrt); }
  [[nodiscard]] Mpfr logarithm() const { return with(mpfr_log); }
  [[nodiscard]] double size() const { return std::abs(mpfr_get_d(value_, MPFR_RNDN)); }

 private:
  template <class Function, class... Others>
  Mpfr with(Function function, const Others&... others) const {
    Mpfr result;
    function(result.value_, value_, others.value_..., MPFR_RNDN);
    return result;
  }

  mpfr_t value_;
};

/// The error in units of the rung's roundoff times `scale`.
template <class Real>
double roundoffs(const Real& value, const Mpfr& exact, double scale) {
  return (Mpfr(value) - exact).size() / scale / std::exp2(testing::rung_of<Real>().log2_roundoff());
}

template <class Real>
class SimdNumbers : public ::testing::Test {
 protected:
  BigPrecision precision_{400};
  std::mt19937_64 engine_{7};
};
using SimdTypes = ::testing::Types<double, Limbs<2>, Limbs<3>, Limbs<4>>;
TYPED_TEST_SUITE(SimdNumbers, SimdTypes, );

TYPED_TEST(SimdNumbers, ScalarsAgreeWithMpfr) {
  using Real = TypeParam;
  for (int i = 0; i < 3000; ++i) {
    const Real a = random_real<Real>(this->engine_) * std::ldexp(1.0, i % 61 - 30);
    // Every third pair cancels, to any depth.
    const Real b = random_real<Real>(this->engine_) * std::ldexp(1.0, -(i % 200)) * a -
                   a * (i % 3 == 0 ? 1.0 : 0.0);
    const Mpfr x(a);
    const Mpfr y(b);
    ASSERT_LE(roundoffs(a + b, x + y, x.size() + y.size()), 2);
    ASSERT_LE(roundoffs(a * b, x * y, (x * y).size()), 4);
    ASSERT_LE(roundoffs(a / b, x / y, (x / y).size()), 8);
    ASSERT_LE(roundoffs(sqrt(abs(a)), Mpfr(abs(a)).root(), std::sqrt(x.size())), 8);
    // The first limb must be the value, for pivots and for division.
    const Real sum = a + b;
    ASSERT_LE((Mpfr(to_double(sum)) - Mpfr(sum)).size(),
              0x1p-51 * Mpfr(sum).size() + std::ldexp(x.size(), -53 * limb_count<Real>));
  }
}

TYPED_TEST(SimdNumbers, ProductsAgreeWithMpfr) {
  using Real = TypeParam;
  on_every_target([&] {
    for (const auto& [rows, terms, cols] :
         {std::array<Index, 3>{1, 1, 1}, {3, 70, 5}, {16, 33, 9}, {29, 7, 17}}) {
      const auto a = random_matrix<Real>(rows, terms, this->engine_);
      const auto b = random_matrix<Real>(cols, terms, this->engine_);
      const auto start = random_matrix<Real>(rows, cols, this->engine_);
      Matrix<Real> strided = start.clone();
      Matrix<Real> contiguous = start.clone();
      multiply_subtract(strided.view(), a.view(), b.view().transposed());
      multiply_add(contiguous.view(), Matrix<Real>(a.view().transposed()).view().transposed(),
                   Matrix<Real>(b.view().transposed()).view());
      for (Index entry = 0; entry < rows * cols; ++entry) {
        const Index i = entry % rows;
        const Index j = entry / rows;
        Mpfr sum;
        for (Index k = 0; k < terms; ++k) sum = sum + Mpfr(a(i, k)) * Mpfr(b(j, k));
        const double scale = 1 + static_cast<double>(terms);
        ASSERT_LE(roundoffs(strided(i, j), Mpfr(start(i, j)) - sum, scale), 2);
        ASSERT_LE(roundoffs(contiguous(i, j), Mpfr(start(i, j)) + sum, scale), 2);
      }
    }
  });
}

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
}  // namespace mfsweep
