#include "numeric/special/bessel.hpp"

#include <limits>

#include "numeric/arithmetic/arb.hpp"

#if __has_include(<flint/arb_hypgeom.h>)
#include <flint/arb_hypgeom.h>
#else
#include <arb_hypgeom.h>
#endif

namespace mfsweep::numeric {
namespace {

/// Calls `evaluate(re, im, bits)` with more and more bits, until both of Arb's balls are accurate
/// to Big's precision, and rounds them.
template <class Evaluate>
Complex<Big> to_full_precision(Evaluate evaluate) {
  const long bits = Big::bits();
  Complex<Big> z;
  for (long working = bits + 32;; working += working / 2) {
    evaluate(ball(z.re), ball(z.im), working);
    if (std::min(arb_rel_accuracy_bits(ball(z.re)), arb_rel_accuracy_bits(ball(z.im))) > bits)
      break;
  }
  for (Big* part : {&z.re, &z.im}) {
    mag_zero(arb_radref(ball(*part)));
    arf_set_round(midpoint(*part), midpoint(*part), bits, ARF_RND_NEAR);
  }
  return z;
}

Complex<Big> not_a_number() {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  return {nan, nan};
}

}  // namespace

Complex<Big> hankel(long order, const Big& x) {
  if (arf_is_finite(midpoint(x)) == 0 || !(x > 0.0)) return not_a_number();
  const Big n = static_cast<double>(order);
  return to_full_precision([&](arb_ptr j, arb_ptr y, long bits) {
    arb_hypgeom_bessel_jy(j, y, ball(n), ball(x), bits);
  });
}

Big euler_gamma() {
  return to_full_precision(
             [](arb_ptr gamma, arb_ptr /*zero*/, long bits) { arb_const_euler(gamma, bits); })
      .re;
}

Complex<Big> unit_phase(const Big& x) {
  if (arf_is_finite(midpoint(x)) == 0) return not_a_number();
  return to_full_precision(
      [&](arb_ptr cosine, arb_ptr sine, long bits) { arb_sin_cos(sine, cosine, ball(x), bits); });
}

}  // namespace mfsweep::numeric
