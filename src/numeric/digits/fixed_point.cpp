#include "numeric/digits/fixed_point.hpp"

#include <bit>

#include "numeric/arithmetic/arb.hpp"

namespace mfsweep::numeric {

bool set_rounded(Big& x, const LimbView& value, long bits, long min_step, long error) {
  long size = value.size;
  while (size > 0 && value.limbs[(size - 1) * value.step] == 0) --size;
  const long top =
      size == 0 ? zero_exponent : value.unit + 64 * size - std::countl_zero(value.limb(size - 1));
  const long step = std::max(min_step, top - bits);

  // Round up from slightly more than a half. Sums of short numbers often lie exactly at a half,
  // where the result would be undecided, but at this threshold only by chance.
  constexpr mp_limb_t threshold = 0x819e3779b97f4a7c;
  const mp_limb_t fraction = value.bits_from(step - 64);
  const bool up = fraction >= threshold;
  if (error != zero_exponent) {
    const mp_limb_t margin = std::max(fraction, threshold) - std::min(fraction, threshold);
    // An eighth of a step cannot matter where it takes the value across a power of two.
    if (step - error < 3 || margin >> std::max(0L, 64 - step + error) == 0) return false;
  }

  // As in Arb, the top bit of the last limb is set, and the first limb is not 0.
  std::array<mp_limb_t, max_fixed_bits / 64 + 1> limbs;
  const long count = std::max(0L, top - step + 63) / 64;
  const long place = top - 64 * count - value.unit;
  const long spare_bits = count > 0 ? 64 * count - (top - step) : 0;
  mp_limb_t carry = static_cast<mp_limb_t>(up) << spare_bits;
  mp_limb_t mask = ~mp_limb_t{0} << spare_bits;
  mp_limb_t low = value.limb(place >> 6);
  for (long i = 0; i < count; ++i) {
    const mp_limb_t high = value.limb((place >> 6) + i + 1);
    limbs[i] = (LimbView::shifted(low, high, place) & mask) + carry;
    carry = limbs[i] < carry ? 1 : 0;
    mask = ~mp_limb_t{0};
    low = high;
  }

  require_arb_reserve();
  const arf_ptr number = midpoint(x);
  if (carry != 0 || count == 0) {
    arf_set_si_2exp_si(number, carry == 0 ? 0 : value.negative ? -1 : 1, top);
    return true;
  }
  long first = 0;
  while (limbs[first] == 0) ++first;
  const long kept = count - first;
  mp_limb_t* to = nullptr;
  ARF_GET_MPN_WRITE(to, kept, number);
  for (long i = 0; i < kept; ++i) to[i] = limbs[first + i];
  ARF_XSIZE(number) |= value.negative ? 1 : 0;
  fmpz_set_si(ARF_EXPREF(number), top);
  return true;
}

}  // namespace mfsweep::numeric
