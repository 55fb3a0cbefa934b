#include "fast/circle/helmholtz/orders.hpp"

#include <numbers>

#include "kernel/hankel/series.hpp"

namespace mfsweep::fast::circle {
namespace {

/// Starts the count of cancellation afresh. The `steps` of Wide::error_in cover a recurrence.
Wide settled(const Wide& w) { return normalized(w.value, w.exponent); }

/// H_0(x) and H_1(x).
std::array<Complex<Big>, 2> first_orders(const Big& x) {
  const Big square = x * x;
  return {kernel::HankelSeries(0).at_square(square), kernel::HankelSeries(1).at_square(square) / x};
}

/// H has no zeros, and is the growing solution of its recurrence.
Orders hankel_orders(const Big& x, Index count) {
  const BigPrecision precision(x < 0x1p40 ? 96 : 256);
  const auto [first, second] = first_orders(x);
  const Wide argument = to_wide(Complex<Big>(x));
  const Wide over_x = inverse(argument);
  Orders h{{to_wide(first), to_wide(second)}, {}};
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
    Wide w = to_wide(Complex<Big>(value));
    if (rough > 1) w.terms += 0x1p-68 * envelope * power_of_two(-w.exponent);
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
  const Wide argument = to_wide(Complex<Big>(x));
  for (Index n = turn; n < count; ++n) {
    j.value[n] = settled(j.value[n - 1] * argument * ratios[n]);
    j.slope[n] = j.value[n] * (n - rough * rough * ratios[n + 1]);
  }
  return j;
}

}  // namespace

Wide to_wide(const Complex<Big>& z) {
  const Point plain = to_std(z);
  if (std::isnormal(std::norm(plain)) || z == Complex<Big>()) return normalized(plain);
  const long exponent = std::lround(std::max(log10_abs(z.re), log10_abs(z.im)) *
                                    std::numbers::ln10 * std::numbers::log2e);
  return {{to_double(ldexp(z.re, -exponent)), to_double(ldexp(z.im, -exponent))}, exponent};
}

Orders orders_of(Cylinder kind, const Big& x, Index count) {
  return kind == Cylinder::bessel ? bessel_orders(x, count) : hankel_orders(x, count);
}

double bessel_tail(double x) { return 20 + 13 * std::cbrt(x); }

}  // namespace mfsweep::fast::circle
