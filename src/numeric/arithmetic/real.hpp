#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <type_traits>

#include "numeric/arithmetic/big.hpp"
#include "numeric/arithmetic/limbs.hpp"
#include "numeric/arithmetic/matrix.hpp"

/// Expands `X(Real)` for each rung of the precision ladder, to instantiate a template.
#define MFSWEEP_FOR_EACH_REAL(X) X(double) X(Limbs<2>) X(Limbs<3>) X(Limbs<4>) X(Big)

namespace mfsweep::numeric {

using std::abs;
using std::sqrt;
inline double to_double(double x) { return x; }

/// The operations that the solver needs of a real number type.
template <class T>
concept RealNumber = std::convertible_to<double, T> && requires(T a, T b) {
  { -a + b* a / b - sqrt(abs(a)) } -> std::same_as<T>;
  { a < b } -> std::same_as<bool>;
  { to_double(a) } -> std::same_as<double>;
};

inline constexpr int digits_per_limb = 16;
inline constexpr int max_limb_digits = 4 * digits_per_limb;

/// The number of doubles in a Real; 0 for Big.
template <class Real>
inline constexpr int limb_count = std::is_same_v<Real, Big> ? 0 : sizeof(Real) / sizeof(double);

/// An arithmetic: one of the number types, and for Big its precision.
struct Rung {
  int digits = digits_per_limb;  ///< decimal
  int limbs = 1;                 ///< 0 for Big

  /// The cheapest rung with at least this many digits. Big also comes in steps of 16 digits.
  static Rung at_least(double digits) {
    const int steps = static_cast<int>(std::clamp(std::ceil(digits / digits_per_limb), 1.0, 1e6));
    return {steps * digits_per_limb, steps * digits_per_limb <= max_limb_digits ? steps : 0};
  }
  /// The cheapest rung whose unit roundoff is at most 10^log10_roundoff.
  static Rung with_roundoff(double log10_roundoff) {
    const Rung rung = at_least(-log10_roundoff);
    return rung.log10_roundoff() <= log10_roundoff ? rung : at_least(rung.digits + 1);
  }
  static Rung big(int digits) { return {digits, 0}; }

  [[nodiscard]] long bits() const {
    return limbs > 0 ? 53L * limbs : static_cast<long>(std::ceil(digits * std::log2(10.0))) + 2;
  }
  /// The memory of one number.
  [[nodiscard]] double entry_bytes() const {
    if (limbs > 0) return 8.0 * limbs;
    return sizeof(Big) + (bits() > 128 ? 24 + static_cast<double>(bits()) / 8 : 0);
  }
  /// The bits with which Big computes constants and geometry for this rung: the rung's own if it is
  /// Big, and otherwise more than its limbs hold.
  [[nodiscard]] long scalar_bits() const { return limbs > 0 ? 64L * (limbs + 1) : bits(); }
  /// log2 of the relative error of one operation. Each further limb loses two bits in the kernels.
  [[nodiscard]] double log2_roundoff() const {
    return static_cast<double>(2L * std::max(limbs - 1, 0) - bits());
  }
  [[nodiscard]] double log10_roundoff() const { return log2_roundoff() * std::log10(2.0); }
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const Rung&) const = default;
};

/// Calls `function.template operator()<Real>()` for the rung's type, with Big at its precision.
template <class Function>
auto on_rung(const Rung& rung, Function&& function) {
  const BigPrecision precision(rung.scalar_bits());
  switch (rung.limbs) {
    case 1:
      return function.template operator()<double>();
    case 2:
      return function.template operator()<Limbs<2>>();
    case 3:
      return function.template operator()<Limbs<3>>();
    case 4:
      return function.template operator()<Limbs<4>>();
    default:
      return function.template operator()<Big>();
  }
}

template <RealNumber To, RealNumber From>
To convert(const From& x) {
  if constexpr (std::is_same_v<To, double>) {
    return to_double(x);
  } else if constexpr (std::is_constructible_v<To, From>) {
    return To(x);
  } else if constexpr (std::is_same_v<To, Big>) {
    return x.exact();
  } else {
    To result;
    std::copy_n(x.limb.begin(), std::min(limb_count<To>, limb_count<From>), result.limb.begin());
    return result;
  }
}

template <class To, class From>
Matrix<To> convert(View<const From> x) {
  auto result = Matrix<To>::unfilled(x.rows, x.cols);
  for (Index j = 0; j < x.cols; ++j) {
    for (Index i = 0; i < x.rows; ++i) result(i, j) = convert<To>(x(i, j));
  }
  return result;
}

template <class To, class From>
Matrix<To> convert(const Matrix<From>& x) {
  return convert<To, From>(x.view());
}

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::convert;
using numeric::limb_count;
using numeric::Limbs;
using numeric::on_rung;
using numeric::RealNumber;
using numeric::Rung;
using numeric::to_double;
using std::abs;
using std::sqrt;
}  // namespace mfsweep
