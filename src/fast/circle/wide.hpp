#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>

#include "mfsweep/geometry/curve.hpp"
#include "solve/precision/verdict.hpp"

namespace mfsweep::fast::circle {

/// 2^exponent, or 0 or ∞ outside the range of normal doubles.
inline double power_of_two(long exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(std::clamp(exponent + 1023, 0L, 2047L))
                               << 52);
}

/// As std::ilogb for a positive normal number, without a call.
inline long exponent_of(double x) {
  return static_cast<long>(std::bit_cast<std::uint64_t>(x) >> 52) - 1023;
}

/// A complex number with a wide range, value × 2^exponent, that tracks its own cancellation.
struct Wide {
  Wide() = default;
  // NOLINTBEGIN(google-explicit-constructor): these conversions are exact
  Wide(Point number, long its_exponent = 0)
      : Wide(number, its_exponent, std::abs(number.real()) + std::abs(number.imag())) {}
  Wide(double number) : Wide(Point(number)) {}
  // NOLINTEND(google-explicit-constructor)
  Wide(Point number, long its_exponent, double terms_size)
      : value(number), exponent(its_exponent), terms(terms_size) {}

  /// e^x.
  static Wide exp(double x) {
    if (!std::isfinite(x)) return std::exp(x);
    const double whole = std::floor(x * std::numbers::log2e);
    return {std::exp(x - whole * std::numbers::ln2), static_cast<long>(whole)};
  }

  Point value{};
  long exponent = 0;
  /// The sum of the sizes of all that was added to give `value`. Its rounding error scales with
  /// this.
  double terms = 0;

  [[nodiscard]] bool is_zero() const { return terms == 0; }
  /// The number over 2^unit.
  [[nodiscard]] Point in(long unit) const {
    return is_zero() ? 0 : value * power_of_two(exponent - unit);
  }
  /// The nearest double, which may be infinite.
  [[nodiscard]] Point rounded() const {
    const auto shift = static_cast<int>(std::clamp(exponent, -5000L, 5000L));
    return {std::ldexp(value.real(), shift), std::ldexp(value.imag(), shift)};
  }
  /// A bound on the rounding error, over 2^unit. It grows with the exponent, as that of e^x does
  /// with x, and with the `steps` of any recurrence that the number came through.
  [[nodiscard]] double error_in(long unit, double steps = 0) const {
    const double roundings = 32 + 0.7 * static_cast<double>(std::abs(exponent)) + 4 * steps;
    return is_zero() ? 0 : 0x1p-52 * roundings * terms * power_of_two(exponent - unit);
  }
  /// The modulus, with that bound.
  [[nodiscard]] Estimate size(double steps = 0) const {
    return Estimate{std::abs(value), error_in(exponent, steps)} *
           Magnitude::exp2(static_cast<double>(exponent));
  }

  friend Wide conj(const Wide& a) { return {std::conj(a.value), a.exponent, a.terms}; }
  friend Wide operator-(const Wide& a) { return {-a.value, a.exponent, a.terms}; }
  friend Wide operator*(const Wide& a, const Wide& b) {
    const Point x = a.value;
    const Point y = b.value;
    return {{x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()},
            a.exponent + b.exponent,
            a.terms * b.terms};
  }
  friend Wide inverse(const Wide& a) {
    const double square = std::norm(a.value);
    return {std::conj(a.value) / square, -a.exponent, a.terms / square};
  }
  [[gnu::always_inline]] friend Wide operator+(const Wide& a, const Wide& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
    const long unit = std::max(a.exponent, b.exponent);
    const double of_a = power_of_two(a.exponent - unit);
    const double of_b = power_of_two(b.exponent - unit);
    return {a.value * of_a + b.value * of_b, unit, a.terms * of_a + b.terms * of_b};
  }
  friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
};

/// number × 2^exponent with a value near 1, taken to be free of cancellation.
inline Wide normalized(Point number, long exponent = 0) {
  const Wide plain(number, exponent);
  if (!std::isfinite(plain.terms) || plain.is_zero() || (plain.terms > 1e-7 && plain.terms < 1e7))
    return plain;
  const int shift = std::ilogb(plain.terms);
  return {Wide(number, -shift).rounded(), exponent + shift};
}

/// The exponent of the largest term of any of the numbers, or 0 if all are zero. In that unit none
/// of them overflows.
inline long common_exponent(std::span<const Wide> numbers) {
  constexpr long none = std::numeric_limits<long>::min();
  long largest = none;
  for (const Wide& number : numbers) {
    if (!number.is_zero()) largest = std::max(largest, number.exponent + exponent_of(number.terms));
  }
  return largest == none ? 0 : largest;
}

}  // namespace mfsweep::fast::circle
