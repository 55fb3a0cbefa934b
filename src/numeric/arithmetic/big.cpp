#include "numeric/arithmetic/big.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include <memory>
#include "numeric/arithmetic/arb.hpp"

namespace mfsweep::numeric {
namespace {

thread_local long thread_bits = 128;

/// Arb's functions are good to a few units in the last place of the precision they are given.
constexpr long guard_bits = 16;

/// Rounds the ball that an Arb function left in x to a number.
Big rounded_midpoint(Big x) {
  mag_zero(arb_radref(ball(x)));
  arf_set_round(midpoint(x), midpoint(x), Big::bits(), ARF_RND_NEAR);
  return x;
}

template <class Function>
Big call_arb(Function function, const Big& x) {
  Big result;
  function(ball(result), ball(x), Big::bits() + guard_bits);
  return rounded_midpoint(std::move(result));
}

/// The significand of x, rounded to double, for a finite x that is not 0.
double significand(const Big& x) {
  mp_limb_t top = 0;
  ARF_GET_TOP_LIMB(top, midpoint(x));
  // A sticky bit stands for all lower bits, so that what only looks like a tie rounds up.
  const bool more = ARF_SIZE(midpoint(x)) > 1 || top % 2 != 0;
  const auto half = static_cast<std::int64_t>(top >> 1 | (more ? 1 : 0));
  return static_cast<double>(half) *
         (0x1p-63 - 0x1p-62 * static_cast<double>(ARF_SGNBIT(midpoint(x))));
}

}  // namespace

BigPrecision::BigPrecision(long bits) : before_(std::exchange(thread_bits, bits)) {}
BigPrecision::~BigPrecision() { thread_bits = before_; }

Big::Big(double value) { arf_set_d(midpoint(*this), value); }
Big::Big(const Big& other) { *this = other; }

Big::~Big() {
  // Arb would put the digits on a list for reuse, which allocates as it grows and never shrinks.
  if (ARF_HAS_PTR(midpoint(*this))) {
    flint_free(ARF_PTR_D(midpoint(*this)));
    ARF_XSIZE(midpoint(*this)) = 0;
  }
  arb_clear(ball(*this));
}

Big& Big::operator=(const Big& other) {
  require_arb_reserve();
  if (this != &other) arf_set(midpoint(*this), midpoint(other));
  return *this;
}

long Big::bits() {
  require_arb_reserve();
  return thread_bits;
}

Big Big::pi() {
  Big result;
  arb_const_pi(ball(result), Big::bits() + guard_bits);
  return rounded_midpoint(std::move(result));
}

#define MFSWEEP_BIG_OPERATOR(symbol, assignment, function)                                  \
  Big operator symbol(const Big& a, const Big& b) {                                         \
    Big result;                                                                             \
    function(midpoint(result), midpoint(a), midpoint(b), Big::bits(), ARF_RND_NEAR);        \
    return result;                                                                          \
  }                                                                                         \
  Big& Big::operator assignment(const Big& other) {                                         \
    function(midpoint(*this), midpoint(*this), midpoint(other), Big::bits(), ARF_RND_NEAR); \
    return *this;                                                                           \
  }
MFSWEEP_BIG_OPERATOR(+, +=, arf_add)
MFSWEEP_BIG_OPERATOR(-, -=, arf_sub)
MFSWEEP_BIG_OPERATOR(*, *=, arf_mul)
MFSWEEP_BIG_OPERATOR(/, /=, arf_div)
#undef MFSWEEP_BIG_OPERATOR

Big operator-(const Big& a) {
  require_arb_reserve();
  Big result;
  arf_neg(midpoint(result), midpoint(a));
  return result;
}

std::partial_ordering operator<=>(const Big& a, const Big& b) {
  if (arf_is_nan(midpoint(a)) != 0 || arf_is_nan(midpoint(b)) != 0) {
    return std::partial_ordering::unordered;
  }
  return arf_cmp(midpoint(a), midpoint(b)) <=> 0;
}

double to_double(const Big& x) {
  const long exponent = ARF_EXP(midpoint(x));
  if (ARF_IS_SPECIAL(midpoint(x)) || exponent < -1000 || exponent > 1000) {
    return arf_get_d(midpoint(x), ARF_RND_NEAR);  // through MPFR, which is slow
  }
  return significand(x) * std::bit_cast<double>((exponent + 1023) << 52);
}

double log10_abs(const Big& x) {
  if (arf_is_special(midpoint(x)) != 0) return std::log10(std::abs(to_double(x)));
  const long exponent = fmpz_get_si(ARF_EXPREF(midpoint(x)));
  return std::log10(std::abs(significand(x))) +
         static_cast<double>(exponent) * (std::numbers::ln2 / std::numbers::ln10);
}

std::string decimal_text(const Big& x, long digits) {
  const std::unique_ptr<char, void (*)(void*)> text(arb_get_str(ball(x), digits, ARB_STR_NO_RADIUS),
                                                    flint_free);
  return text.get();
}

Big abs(const Big& x) {
  require_arb_reserve();
  Big result;
  arf_abs(midpoint(result), midpoint(x));
  return result;
}

Big ldexp(const Big& x, long exponent) {
  require_arb_reserve();
  Big result;
  arf_mul_2exp_si(midpoint(result), midpoint(x), exponent);
  return result;
}

Big sqrt(const Big& x) {
  Big result;
  arf_sqrt(midpoint(result), midpoint(x), Big::bits(), ARF_RND_NEAR);
  return result;
}

Big exp(const Big& x) { return call_arb(arb_exp, x); }
Big log(const Big& x) { return call_arb(arb_log, x); }

Big atan2(const Big& y, const Big& x) {
  Big result;
  arb_atan2(ball(result), ball(y), ball(x), Big::bits() + guard_bits);
  return rounded_midpoint(std::move(result));
}

std::pair<Big, Big> cos_sin_turns(const Big& numerator, const Big& denominator) {
  Big half_turns;
  Big cosine;
  Big sine;
  arf_div(midpoint(half_turns), midpoint(ldexp(numerator, 1)), midpoint(denominator),
          Big::bits() + 4 * guard_bits, ARF_RND_NEAR);
  arb_sin_cos_pi(ball(sine), ball(cosine), ball(half_turns), Big::bits() + guard_bits);
  return {rounded_midpoint(std::move(cosine)), rounded_midpoint(std::move(sine))};
}

}  // namespace mfsweep::numeric
