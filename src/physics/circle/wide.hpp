#pragma once

#include <cmath>
#include <complex>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::physics {

/// A complex number of any size, value × e^log, that knows how much of it has cancelled.
struct Wide {
  Wide() = default;
  Wide(Point number, double log_scale = 0)  // NOLINT(google-explicit-constructor): exact
      : Wide(number, log_scale, std::abs(number.real()) + std::abs(number.imag())) {}
  Wide(double number, double log_scale = 0)
      : Wide(Point(number), log_scale) {}  // NOLINT(google-explicit-constructor)
  Wide(Point number, double log_scale, double terms_size)
      : value(number), log(log_scale), terms(terms_size) {}

  Point value{};
  double log = 0;
  double terms = 0;  ///< the size of what `value` was summed from: the scale of its rounding

  [[nodiscard]] bool is_zero() const { return terms == 0 || log == -HUGE_VAL; }
  [[nodiscard]] double log_size() const { return std::log(std::abs(value)) + log; }
  [[nodiscard]] double log_terms() const { return std::log(terms) + log; }
  /// Over e^unit.
  [[nodiscard]] Point in(double unit) const { return is_zero() ? 0 : value * std::exp(log - unit); }
  /// Its rounding error, over e^unit. A large logarithm has its own, and so do the `steps` of a
  /// recurrence.
  [[nodiscard]] double error_in(double unit, double steps = 0) const {
    return is_zero() ? 0
                     : 0x1p-52 * (32 + std::abs(log) + 4 * steps) * terms * std::exp(log - unit);
  }

  friend Wide conj(const Wide& a) { return {std::conj(a.value), a.log, a.terms}; }
  friend Wide operator-(const Wide& a) { return {-a.value, a.log, a.terms}; }
  friend Wide operator*(const Wide& a, const Wide& b) {
    const Point x = a.value;
    const Point y = b.value;
    return {{x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()},
            a.log + b.log,
            a.terms * b.terms};
  }
  friend Wide inverse(const Wide& a) {
    const double square = std::norm(a.value);
    return {std::conj(a.value) / square, -a.log, a.terms / square};
  }
  /// By a real number.
  friend Wide operator/(const Wide& a, const Wide& b) {
    const double inverse = 1 / b.value.real();
    return {a.value * inverse, a.log - b.log,
            a.terms * std::abs(inverse) * (b.terms * std::abs(inverse))};
  }
  friend Wide operator+(const Wide& a, const Wide& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
    if (a.log < b.log) return b + a;
    const double share = std::exp(b.log - a.log);
    return {a.value + b.value * share, a.log, a.terms + b.terms * share};
  }
  friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
};

}  // namespace mfsweep::physics
