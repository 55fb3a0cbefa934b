#include "formula/ball.hpp"
#include "formula/steps.hpp"

namespace mfsweep::formula {
namespace {

/// A value at the start of the ray (x, y) + s (nx, ny), and its derivative as s rises from 0. Being
/// one-sided, that exists for r and theta at the origin too, and so gives the slope of any smooth
/// function that is written with them.
struct Dual {
  Ball value;
  Ball slope{};
  bool varies = false;  ///< false if the slope is not wanted, or is 0 all along the ray
};

class Evaluator {
 public:
  Evaluator(const Place& place, bool wants_slope) : place_(place), wants_slope_(wants_slope) {}

  Dual run(std::span<const Step> steps) {
    std::vector<Dual> stack;
    for (const Step& step : steps) {
      const int count = operand_count(step.operation);
      if (count == 0) {
        stack.push_back(leaf(step));
      } else if (count == 1) {
        stack.back() = unary(step, stack.back());
      } else {
        const Dual right = std::move(stack.back());
        stack.pop_back();
        stack.back() = binary(step.operation, stack.back(), right);
      }
      stack.back().value.limit_range();
      stack.back().slope.limit_range();
      if (!stack.back().value.is_finite()) return {Ball::undefined(), Ball::undefined()};
    }
    return std::move(stack.back());
  }

 private:
  [[nodiscard]] Ball normal() const {
    return Ball(place_.nx, place_.ny).widened(place_.normal_spread);
  }

  [[nodiscard]] Dual leaf(const Step& step) const {
    switch (step.operation) {
      case Operation::number:
        return {Ball::decimal(step.digits, step.whole)};
      case Operation::pi:
        return {Ball::pi()};
      case Operation::i:
        return {Ball::i()};
      case Operation::k:
        return {Ball(Big(place_.k))};
      case Operation::t:
        return {Ball(place_.t)};
      case Operation::nx:
        return {real_part(normal())};
      case Operation::ny:
        return {imaginary_part(normal())};
      default:
        return coordinate(step.operation);
    }
  }

  [[nodiscard]] Dual coordinate(Operation operation) const {
    const Ball z = Ball(place_.x, place_.y).widened(place_.spread);
    const Ball dz = wants_slope_ ? normal() : Ball();
    if (dz.is_zero() && operation == Operation::r) return {modulus(z)};
    switch (operation) {
      case Operation::x:
        return {real_part(z), real_part(dz), !dz.is_zero()};
      case Operation::y:
        return {imaginary_part(z), imaginary_part(dz), !dz.is_zero()};
      case Operation::z:
        return {z, dz, !dz.is_zero()};
      case Operation::r:
        return {modulus(z), modulus_slope(z, dz), true};
      default:
        break;
    }
    if (z.is_zero()) return {angle(imaginary_part(dz), real_part(dz))};
    Ball theta = angle(imaginary_part(z), real_part(z));
    if (dz.is_zero()) return {std::move(theta)};
    return {std::move(theta), imaginary_part(dz / z), true};
  }

  static Ball modulus_slope(const Ball& a, const Ball& da) {
    if (a.is_zero()) return modulus(da);
    if (a.may_be_zero()) return real_part(disc_around(da));
    return real_part(conjugate(a) * da) / modulus(a);
  }

  static Ball unary_value(const Step& step, const Ball& a) {
    switch (step.operation) {
      case Operation::negate:
        return -a;
      case Operation::exp:
        return Ball::of(acb_exp, a);
      case Operation::log:
        return Ball::of(acb_log, a);
      case Operation::sqrt:
        return Ball::of(acb_sqrt, a);
      case Operation::sin:
        return Ball::of(acb_sin, a);
      case Operation::cos:
        return Ball::of(acb_cos, a);
      case Operation::tan:
        return Ball::of(acb_tan, a);
      case Operation::sinh:
        return Ball::of(acb_sinh, a);
      case Operation::cosh:
        return Ball::of(acb_cosh, a);
      case Operation::tanh:
        return Ball::of(acb_tanh, a);
      case Operation::atan:
        return Ball::of(acb_atan, a);
      case Operation::abs:
        return modulus(a);
      case Operation::re:
        return real_part(a);
      case Operation::im:
        return imaginary_part(a);
      case Operation::conj:
        return conjugate(a);
      default:
        return bessel(step.operation, step.whole, a);
    }
  }

  /// The slope of f(a), where `f` is its value.
  [[nodiscard]] Ball unary_slope(const Step& step, const Ball& f, const Ball& a,
                                 const Ball& da) const {
    switch (step.operation) {
      case Operation::negate:
      case Operation::re:
      case Operation::im:
      case Operation::conj:
        return unary_value(step, da);
      case Operation::exp:
        return f * da;
      case Operation::log:
        return da / a;
      case Operation::sqrt:
        // If a = O(s²), as x² + y² is at the origin, then its root has some finite slope.
        return a.is_zero() && da.is_zero() && is_smooth_ ? Ball::unbounded() : da / (2 * f);
      case Operation::sin:
        return Ball::of(acb_cos, a) * da;
      case Operation::cos:
        return -Ball::of(acb_sin, a) * da;
      case Operation::tan:
        return da * power(Ball::of(acb_sec, a), 2);
      case Operation::sinh:
        return Ball::of(acb_cosh, a) * da;
      case Operation::cosh:
        return Ball::of(acb_sinh, a) * da;
      case Operation::tanh:
        return da * power(Ball::of(acb_sech, a), 2);
      case Operation::atan:
        return da / (1 + a * a);
      case Operation::abs:
        return modulus_slope(a, da);
      default:
        return bessel_derivative(step.operation, step.whole, f, a) * da;
    }
  }

  /// DLMF 10.6.1 and 10.6.2.
  static Ball bessel_derivative(Operation kind, long n, const Ball& f, const Ball& a) {
    const Ball next = bessel(kind, n + 1, a);
    if (n == 0) return -next;
    return a.may_be_zero() ? (bessel(kind, n - 1, a) - next) / 2 : n * f / a - next;
  }

  [[nodiscard]] Dual unary(const Step& step, const Dual& a) const {
    Dual f{unary_value(step, a.value), {}, a.varies};
    if (f.varies) f.slope = unary_slope(step, f.value, a.value, a.slope);
    return f;
  }

  Dual binary(Operation operation, const Dual& a, const Dual& b) {
    if (operation == Operation::power) return dual_power(a, b);
    if (operation == Operation::atan2) return dual_angle(a, b);
    Dual f{{}, {}, a.varies || b.varies};
    if (operation == Operation::add) {
      f.value = a.value + b.value;
      if (f.varies) f.slope = a.slope + b.slope;
    } else if (operation == Operation::subtract) {
      f.value = a.value - b.value;
      if (f.varies) f.slope = a.slope - b.slope;
    } else if (operation == Operation::multiply) {
      f.value = a.value * b.value;
      if (f.varies) f.slope = a.slope * b.value + a.value * b.slope;
    } else {
      f.value = a.value / b.value;
      if (f.varies) f.slope = (a.slope - f.value * b.slope) / b.value;
    }
    return f;
  }

  Dual dual_power(const Dual& a, const Dual& b) {
    Dual f{power(a.value, b.value), {}, a.varies || b.varies};
    if (a.varies && !b.value.is_zero()) {
      f.slope = b.value * power(a.value, b.value - 1) * a.slope;
      if (a.value.may_be_zero() && !b.value.is_whole()) is_smooth_ = false;
    }
    if (b.varies) {
      f.slope = a.value.may_be_zero() ? Ball::undefined()
                                      : f.slope + f.value * Ball::of(acb_log, a.value) * b.slope;
    }
    return f;
  }

  [[nodiscard]] Dual dual_angle(const Dual& y, const Dual& x) const {
    if (!x.varies && !y.varies) return {angle(y.value, x.value)};
    const bool leaves_origin =
        x.value.is_zero() && y.value.is_zero() && !(x.slope.may_be_zero() && y.slope.may_be_zero());
    if (leaves_origin && is_smooth_) return {angle(y.slope, x.slope), Ball::unbounded(), true};
    return {angle(y.value, x.value),
            (x.value * y.slope - y.value * x.slope) / (x.value * x.value + y.value * y.value),
            true};
  }

  const Place& place_;
  bool wants_slope_;
  bool is_smooth_ = true;  ///< all values so far are power series in s
};

}  // namespace

Value value_of(std::span<const Step> steps, const Place& place) {
  return Evaluator(place, false).run(steps).value.to_value();
}

bool has_real_value(std::span<const Step> steps, const Place& place) {
  return Evaluator(place, false).run(steps).value.is_real();
}

Value slope_of(std::span<const Step> steps, const Place& place) {
  return Evaluator(place, true).run(steps).slope.to_value();
}

}  // namespace mfsweep::formula
