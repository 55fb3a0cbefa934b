#include "physics/helmholtz/circle/orders.hpp"

#include <numbers>

#include "physics/helmholtz/hankel/series.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

constexpr double log_step = 32;

Wide settled(const Wide& w) { return rescaled(w.value, w.log); }

/// H_0(x) and H_1(x).
std::array<Complex<Big>, 2> first_orders(const Big& x) {
  const Big square = x * x;
  return {HankelSeries(0).at_square(square), HankelSeries(1).at_square(square) / x};
}

/// H has no zeros, and is the growing solution of its recurrence.
Orders hankel_orders(const Big& x, Index count) {
  const BigPrecision precision(x < 0x1p40 ? 96 : 256);
  const auto [first, second] = first_orders(x);
  const Wide argument = rescaled(Complex<Big>(x));
  const Wide over_x = inverse(argument);
  Orders h{{rescaled(first), rescaled(second)}, {}};
  h.value.reserve(count + 1);
  h.slope.reserve(count);
  for (Index n = 1; n < count; ++n) {
    h.value.push_back(settled(h.value[n] * over_x * (2.0 * n) - h.value[n - 1]));
  }
  for (Index n = 0; n < count; ++n) {
    h.slope.push_back(settled(h.value[n] * static_cast<double>(n) - h.value[n + 1] * argument));
  }
  h.value.pop_back();
  if (const double lost_phase = to_double(ldexp(x, -200)); lost_phase > 1) {
    for (Index n = 0; n < count; ++n)
      h.value[n].terms *= lost_phase, h.slope[n].terms *= lost_phase;
  }
  return h;
}

/// J and J′ have zeros only up to n = x, and there the recurrence runs upward in many digits. Past
/// that, the ratios J_n / x J_{n−1} come downward, in double.
Orders bessel_orders(const Big& x, Index count) {
  Orders j{std::vector<Wide>(count), std::vector<Wide>(count)};
  j.value[0] = 1.0;
  if (x == 0.0) return j;
  const BigPrecision precision(128);
  const double rough = to_double(x);
  const auto beside_zero = [&](const Big& value, double envelope) {
    Wide w = rescaled(Complex<Big>(value));
    if (rough > 1) w.terms += 0x1p-68 * envelope * std::exp(-w.log);
    return w;
  };
  const auto first = first_orders(x);
  Big before = -first[1].re;
  Big here = first[0].re;
  const Index turn = std::min(static_cast<Index>(rough) + 2, count);
  for (Index n = 0; n < turn; ++n) {
    const Big scaled = here * static_cast<double>(n);
    j.value[n] = beside_zero(here, 1);
    j.slope[n] = beside_zero(before * x - scaled, rough);
    before = std::exchange(here, ldexp(scaled, 1) / x - before);
  }
  std::vector<double> ratios(count + static_cast<Index>(bessel_tail(rough)));
  for (Index n = std::ssize(ratios) - 2; n >= turn && turn < count; --n) {
    ratios[n] = 1 / (2.0 * n - rough * rough * ratios[n + 1]);
  }
  const Wide argument = rescaled(Complex<Big>(x));
  for (Index n = turn; n < count; ++n) {
    j.value[n] = settled(j.value[n - 1] * argument * ratios[n]);
    j.slope[n] = j.value[n] * (n - rough * rough * ratios[n + 1]);
  }
  return j;
}

}  // namespace

Wide rescaled(Point value, double log) {
  static const double step = std::exp(log_step);
  Wide w(value, log);
  while (w.terms > 1e7 && w.terms < HUGE_VAL) w = {w.value / step, w.log + log_step};
  while (w.terms < 1e-7 && w.terms > 0) w = {w.value * step, w.log - log_step};
  return w;
}

Wide rescaled(const Complex<Big>& z) {
  const Point plain = to_std(z);
  if (std::isnormal(std::norm(plain)) || z == Complex<Big>()) return rescaled(plain);
  const double log10_size = std::max(log10_abs(z.re), log10_abs(z.im));
  const double log = log_step * std::round(log10_size * std::numbers::ln10 / log_step);
  return {to_std(z * exp(Big(-log))), log};
}

Orders orders_of(Cylinder kind, const Big& x, Index count) {
  return kind == Cylinder::bessel ? bessel_orders(x, count) : hankel_orders(x, count);
}

double bessel_tail(double x) { return 20 + 13 * std::cbrt(x); }

}  // namespace mfsweep::physics::helmholtz
