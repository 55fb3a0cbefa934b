#pragma once

#include <gmp.h>

#include <cstdint>
#include <span>

#include "numeric/arithmetic/arb.hpp"
#include "numeric/arithmetic/matrix.hpp"

// Between Big and fixed point. The SIMD kernels hold a long integer as digits of 24 bits in
// doubles, where sums of their products are exact. Two digits make a word.
namespace mfsweep::numeric {

static_assert(GMP_LIMB_BITS == 64);

inline constexpr long digit_bits = 24;
inline constexpr long word_bits = 2 * digit_bits;

/// The precision up to which fixed point is used, which is 512 digits, and the room for that.
inline constexpr long most_fixed_bits = 1703;
inline constexpr Index most_fixed_digits = 80;

/// What `exponent_of` gives for 0; and for NaN, ±∞ and exponents past ±2^40.
inline constexpr long zero_exponent = -(1L << 50);
inline constexpr long wild_exponent = 1L << 50;

/// The least e with |x| < 2^e.
inline long exponent_of(const Big& x) {
  const long exponent = ARF_EXP(midpoint(x));
  if (ARF_IS_SPECIAL(midpoint(x))) return exponent == ARF_EXP_ZERO ? zero_exponent : wild_exponent;
  return exponent > -(1L << 40) && exponent < 1L << 40 ? exponent : wild_exponent;
}

/// ± limbs × 2^unit, in storage that belongs to someone else.
struct Binary {
  const mp_limb_t* limbs = nullptr;
  long size = 0;
  long unit = 0;
  bool negative = false;

  /// The 64 bits of the magnitude from that of 2^exponent up.
  [[nodiscard]] std::uint64_t bits_from(long exponent) const {
    const auto limb = [&](long i) {
      return static_cast<unsigned long>(i) < static_cast<unsigned long>(size) ? limbs[i] : 0;
    };
    const long place = exponent - unit;
    const auto pair = static_cast<__uint128_t>(limb((place >> 6) + 1)) << 64 | limb(place >> 6);
    return static_cast<std::uint64_t>(pair >> (place & 63));
  }

  /// The word from that bit up, with the number's sign.
  [[nodiscard]] long word_from(long exponent) const {
    const auto word = static_cast<long>(bits_from(exponent) & ((1UL << word_bits) - 1));
    const long sign = -static_cast<long>(negative);
    return (word ^ sign) - sign;
  }
};

/// For an x that is not wild.
inline Binary binary_of(const Big& x) {
  const arf_srcptr number = midpoint(x);
  const long size = ARF_SIZE(number);
  return {ARF_HAS_PTR(number) ? ARF_PTR_D(number) : ARF_NOPTR_D(number), size,
          ARF_EXP(number) - 64 * size, ARF_SGNBIT(number) != 0};
}

inline void prefetch_limbs(const Big& x) {
  const Binary number = binary_of(x);
  __builtin_prefetch(number.limbs);
  __builtin_prefetch(number.limbs + number.size);
}

using LimbBuffer = std::array<mp_limb_t, most_fixed_digits * digit_bits / 64 + 2>;

/// Σ digits(0, l) 2^(unit + 24 l), plus the bits of `more` in the first `words` words from `unit`
/// up. The digits are whole numbers under 2^53, and those past the end are 0.
Binary carried_sum(View<const double> digits, long unit, Index words, const Binary& more,
                   LimbBuffer& storage);

/// Sets x to the nearest number of so many bits.
void set_rounded(Big& x, Binary value, long bits);

}  // namespace mfsweep::numeric
