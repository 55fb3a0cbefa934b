#include "numeric/digits/fixed_point.hpp"

#include "numeric/arithmetic/arb_memory.hpp"

namespace mfsweep::numeric {

Binary carried_sum(View<const double> digits, long unit, Index words, const Binary& more,
                   LimbBuffer& storage) {
  long carry = 0;
  const auto next_word = [&](Index w) {
    const auto digit = [&](Index l) {
      return l < digits.cols ? static_cast<long>(digits(0, l)) : 0;
    };
    const long high = digit(2 * w + 1);
    const long sum = carry + digit(2 * w) + ((high & ((1L << digit_bits) - 1)) << digit_bits) +
                     (more.size > 0 ? more.word_from(unit + w * word_bits) : 0);
    carry = (sum >> word_bits) + (high >> digit_bits);
    return static_cast<mp_limb_t>(sum) & ((1UL << word_bits) - 1);
  };
  long size = 0;
  mp_limb_t open = 0;
  for (Index w = 0; w < words; ++w) {  // four words fill three limbs
    const mp_limb_t word = next_word(w);
    const long filled = -16 * w & 63;
    if (filled == 0) {
      open = word;
    } else {
      storage[size++] = open | word << filled;
      open = word >> (64 - filled);
    }
  }
  const auto top = static_cast<__int128_t>(carry) << (-16 * words & 63) | open;
  storage[size++] = static_cast<mp_limb_t>(top);
  storage[size++] = static_cast<mp_limb_t>(top >> 64);

  const auto sign = static_cast<mp_limb_t>(carry >> 63);  // all ones, or none
  mp_limb_t borrow = sign & 1;
  for (long i = 0; i < size; ++i) {
    borrow = __builtin_add_overflow(storage[i] ^ sign, borrow, &storage[i]) ? 1 : 0;
  }
  return {storage.data(), size, unit, carry < 0};
}

void set_rounded(Big& x, Binary value, long bits) {
  require_arb_reserve();
  while (value.size > 0 && value.limbs[value.size - 1] == 0) --value.size;
  if (value.size == 0) return arf_zero(midpoint(x));
  slong shift = 0;
  _arf_set_round_mpn(midpoint(x), &shift, value.limbs, value.size, value.negative ? 1 : 0, bits,
                     ARF_RND_NEAR);
  fmpz_set_si(ARF_EXPREF(midpoint(x)), value.unit + 64 * value.size + shift);
}

}  // namespace mfsweep::numeric
