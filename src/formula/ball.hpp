#pragma once

#if __has_include(<flint/acb.h>)
#include <flint/acb.h>
#include <flint/acb_hypgeom.h>
#else
#include <acb.h>
#include <acb_hypgeom.h>
#endif

#include "formula/steps.hpp"
#include "numeric/arithmetic/arb.hpp"

namespace mfsweep::formula {

/// A complex number with bounds on the errors of its two parts: Arb's `acb`, at Big's precision.
class Ball {
 public:
  Ball() { acb_init(&ball_); }
  Ball(long whole) : Ball() { acb_set_si(&ball_, whole); }  // NOLINT(google-explicit-constructor)
  explicit Ball(const Big& real, const Big& imaginary = {}) : Ball() {
    numeric::require_arb_reserve();
    acb_set_arb_arb(&ball_, numeric::ball(real), numeric::ball(imaginary));
  }
  Ball(const Ball& other) : Ball() {
    numeric::require_arb_reserve();
    acb_set(&ball_, &other.ball_);
  }
  Ball(Ball&& other) noexcept : Ball() { acb_swap(&ball_, &other.ball_); }
  Ball& operator=(Ball other) noexcept {
    acb_swap(&ball_, &other.ball_);
    return *this;
  }
  ~Ball() { acb_clear(&ball_); }

  /// The result of one of Arb's functions that takes a precision after these arguments.
  template <class Function, class... Balls>
  static Ball of(Function function, const Balls&... arguments) {
    Ball result;
    function(result.get(), arguments.get()..., Big::bits());
    return result;
  }

  static Ball i() { return Ball(0.0, 1.0); }
  static Ball pi() { return of(acb_const_pi); }
  /// `digits` times 10 to the power of `exponent`.
  static Ball decimal(const Big& digits, long exponent);
  static Ball undefined();
  /// A finite number of which nothing else is known. Its product with an exact 0 is 0.
  static Ball unbounded();

  acb_ptr get() { return &ball_; }
  [[nodiscard]] acb_srcptr get() const { return &ball_; }

  [[nodiscard]] bool is_finite() const { return acb_is_finite(&ball_) != 0; }
  [[nodiscard]] bool is_defined() const {
    return arf_is_finite(arb_midref(&ball_.real)) != 0 &&
           arf_is_finite(arb_midref(&ball_.imag)) != 0;
  }
  [[nodiscard]] bool is_real() const { return acb_is_real(&ball_) != 0; }
  [[nodiscard]] bool is_whole() const { return acb_is_int(&ball_) != 0; }
  [[nodiscard]] bool is_zero() const { return acb_is_zero(&ball_) != 0; }
  [[nodiscard]] bool may_be_zero() const { return acb_contains_zero(&ball_) != 0; }

  /// Adds `spread` to the error of both parts.
  [[nodiscard]] Ball widened(double spread) const;
  /// Keeps binary exponents within ±2^30: a larger number is undefined, and a smaller one is error.
  void limit_range();
  [[nodiscard]] Value to_value() const;

  friend Ball operator+(const Ball& a, const Ball& b) { return of(acb_add, a, b); }
  friend Ball operator-(const Ball& a, const Ball& b) { return of(acb_sub, a, b); }
  friend Ball operator*(const Ball& a, const Ball& b) {
    if ((a.is_zero() && b.is_defined()) || (b.is_zero() && a.is_defined())) return {};
    return of(acb_mul, a, b);
  }
  friend Ball operator/(const Ball& a, const Ball& b) {
    return b.may_be_zero() ? undefined() : of(acb_div, a, b);
  }
  friend Ball operator-(Ball a) {
    acb_neg(a.get(), a.get());
    return a;
  }

 private:
  acb_struct ball_{};
};

// All branches are the principal ones. Where a function of a real ball is real, it is exactly so.

Ball real_part(Ball a);
Ball imaginary_part(Ball a);
Ball conjugate(Ball a);
Ball modulus(const Ball& a);
/// The disc about 0 that holds `a`.
Ball disc_around(const Ball& a);
/// atan2(y, x), continued to complex arguments.
Ball angle(const Ball& y, const Ball& x);
Ball power(const Ball& base, const Ball& exponent);
/// `kind` is besselj, bessely or hankel1.
Ball bessel(Operation kind, long order, const Ball& a);

}  // namespace mfsweep::formula
