#include "formula/ball.hpp"

#include <cmath>
#include <cstdlib>
#include <limits>

namespace mfsweep::formula {
namespace {

constexpr long exponent_range = 1L << 30;

bool has_positive_real_part(const Ball& a) { return arb_is_positive(acb_realref(a.get())) != 0; }

Magnitude radius_of(arb_srcptr part) {
  const mag_srcptr radius = arb_radref(part);
  if (mag_is_zero(radius) != 0) return {};
  // One unit more in the significand covers the rounding of the logarithm.
  return Magnitude(static_cast<double>(MAG_MAN(radius) + 1)) *
         Magnitude::exp2(fmpz_get_d(MAG_EXPREF(radius)) - MAG_BITS);
}

}  // namespace

Big whole_number(const std::string& digits) {
  numeric::require_arb_reserve();
  Big result;
  fmpz whole = 0;
  fmpz_set_str(&whole, digits.c_str(), 10);
  arb_set_fmpz(numeric::ball(result), &whole);
  fmpz_clear(&whole);
  return result;
}

Ball Ball::decimal(const Big& digits, long exponent) {
  if (exponent == 0) return Ball(digits);
  Ball scale;
  arb_ui_pow_ui(acb_realref(scale.get()), 10, std::labs(exponent), Big::bits() + 32);
  return exponent > 0 ? Ball(digits) * scale : Ball(digits) / scale;
}

Ball Ball::undefined() {
  Ball result;
  acb_indeterminate(result.get());
  return result;
}

Ball Ball::unbounded() {
  Ball result;
  arb_zero_pm_inf(acb_realref(result.get()));
  arb_zero_pm_inf(acb_imagref(result.get()));
  return result;
}

Ball Ball::widened(double spread) const {
  return spread > 0 ? *this + disc_around(Ball(Big(spread))) : *this;
}

void Ball::limit_range() {
  for (arb_ptr part : {acb_realref(&ball_), acb_imagref(&ball_)}) {
    arf_ptr middle = arb_midref(part);
    mag_ptr radius = arb_radref(part);
    if (arf_is_special(middle) == 0 && arf_cmpabs_2exp_si(middle, -exponent_range) < 0) {
      arf_zero(middle);
      arb_add_error_2exp_si(part, -exponent_range);
    }
    if (mag_is_special(radius) == 0 && mag_cmp_2exp_si(radius, -exponent_range) < 0) {
      mag_set_ui_2exp_si(radius, 1, -exponent_range);
    }
    if (mag_cmp_2exp_si(radius, exponent_range) > 0) mag_inf(radius);
    if (arf_cmpabs_2exp_si(middle, exponent_range) > 0) arb_indeterminate(part);
  }
}

Value Ball::to_value() const {
  if (!is_finite()) {
    const double nan = std::numeric_limits<double>::quiet_NaN();
    return {{nan, nan}, std::numeric_limits<double>::infinity()};
  }
  numeric::require_arb_reserve();
  Value result{{}, radius_of(acb_realref(&ball_)) + radius_of(acb_imagref(&ball_))};
  arf_set(numeric::midpoint(result.value.re), arb_midref(acb_realref(&ball_)));
  arf_set(numeric::midpoint(result.value.im), arb_midref(acb_imagref(&ball_)));
  return result;
}

Ball real_part(Ball a) {
  arb_zero(acb_imagref(a.get()));
  return a;
}

Ball imaginary_part(Ball a) {
  arb_swap(acb_realref(a.get()), acb_imagref(a.get()));
  return real_part(std::move(a));
}

Ball conjugate(Ball a) {
  acb_conj(a.get(), a.get());
  return a;
}

Ball modulus(const Ball& a) {
  Ball result;
  acb_abs(acb_realref(result.get()), a.get(), Big::bits());
  return result;
}

Ball disc_around(const Ball& a) {
  Ball result;
  acb_get_mag(arb_radref(acb_realref(result.get())), a.get());
  acb_get_mag(arb_radref(acb_imagref(result.get())), a.get());
  return result;
}

Ball angle(const Ball& y, const Ball& x) {
  if (!x.is_real() || !y.is_real()) {
    return -Ball::i() * Ball::of(acb_log, (x + Ball::i() * y) / Ball::of(acb_sqrt, x * x + y * y));
  }
  Ball result;
  arb_atan2(acb_realref(result.get()), acb_realref(y.get()), acb_realref(x.get()), Big::bits());
  return result;
}

Ball power(const Ball& base, const Ball& exponent) {
  if (!exponent.is_whole() && base.may_be_zero()) {
    if (!exponent.is_real() || !has_positive_real_part(exponent)) return Ball::undefined();
    if (base.is_zero()) return {};
    Ball largest;
    arb_get_rad_arb(acb_realref(largest.get()), acb_realref(disc_around(base).get()));
    return disc_around(Ball::of(acb_pow, largest, exponent));
  }
  Ball result = Ball::of(acb_pow, base, exponent);
  if (!result.is_finite()) return Ball::undefined();
  return base.is_real() && exponent.is_whole() ? real_part(result) : result;
}

Ball bessel(Operation kind, long order, const Ball& a) {
  if (order < 0) return order % 2 == 0 ? bessel(kind, -order, a) : -bessel(kind, -order, a);
  const Ball n(order);
  if (kind == Operation::besselj) {
    const Ball result = Ball::of(acb_hypgeom_bessel_j, n, a);
    return a.is_real() ? real_part(result) : result;
  }
  if (a.may_be_zero()) return Ball::undefined();
  if (kind == Operation::bessely) {
    const Ball result = Ball::of(acb_hypgeom_bessel_y, n, a);
    return a.is_real() && has_positive_real_part(a) ? real_part(result) : result;
  }
  if (!has_positive_real_part(a) && arb_is_nonnegative(acb_imagref(a.get())) == 0) {
    return bessel(Operation::besselj, order, a) + Ball::i() * bessel(Operation::bessely, order, a);
  }
  // DLMF 10.27.8, for −π/2 < arg a ≤ π. J + iY would cancel where Im a is large.
  const Ball minus_i = -Ball::i();
  return 2 * power(minus_i, order + 1) * Ball::of(acb_hypgeom_bessel_k, n, minus_i * a) /
         Ball::pi();
}

}  // namespace mfsweep::formula
