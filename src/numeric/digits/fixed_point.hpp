#pragma once

#include <gmp.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "numeric/arithmetic/arb.hpp"
#include "numeric/arithmetic/matrix.hpp"

// Conversions between Big and fixed point. The SIMD kernels hold a long integer as digits of 24
// bits, each in a double, so that sums of their products are exact.
namespace mfsweep::numeric {

static_assert(std::is_same_v<mp_limb_t, std::uint64_t>);

inline constexpr long digit_bits = 24;

/// How many numbers are converted at a time. It makes whole tiles on any SIMD target.
inline constexpr Index batch_size = 24;
/// One digit of each number of a batch.
using DigitRow = std::array<double, batch_size>;

/// Fixed point is used up to this many bits (512 decimal digits), which take this many 24-bit
/// digits.
inline constexpr long max_fixed_bits = 1703;
inline constexpr Index max_fixed_digits = 80;

/// What `exponent_of` gives for 0; and for NaN, ±∞ and exponents past ±2^40.
inline constexpr long zero_exponent = -(1L << 50);
inline constexpr long special_exponent = 1L << 50;

/// The least e with |x| < 2^e.
inline long exponent_of(const Big& x) {
  const long exponent = ARF_EXP(midpoint(x));
  if (ARF_IS_SPECIAL(midpoint(x)))
    return exponent == ARF_EXP_ZERO ? zero_exponent : special_exponent;
  return exponent > -(1L << 40) && exponent < 1L << 40 ? exponent : special_exponent;
}

/// The number ± limbs × 2^unit. It does not own its limbs.
struct LimbView {
  const mp_limb_t* limbs = nullptr;
  long size = 0;
  long unit = 0;
  bool negative = false;
  long step = 1;

  [[nodiscard]] mp_limb_t limb(long i) const {
    return static_cast<unsigned long>(i) < static_cast<unsigned long>(size) ? limbs[i * step] : 0;
  }
  /// The 64 bits of the magnitude from that of 2^exponent up.
  [[nodiscard]] mp_limb_t bits_from(long exponent) const {
    const long place = exponent - unit;
    return shifted(limb(place >> 6), limb((place >> 6) + 1), place & 63);
  }
  static mp_limb_t shifted(mp_limb_t low, mp_limb_t high, long shift) {
    return static_cast<mp_limb_t>((static_cast<__uint128_t>(high) << 64 | low) >> (shift & 63));
  }
};

/// The limbs of x, whose exponent must not be special_exponent.
inline LimbView limbs_of(const Big& x) {
  const arf_srcptr number = midpoint(x);
  const long size = ARF_SIZE(number);
  return {ARF_HAS_PTR(number) ? ARF_PTR_D(number) : ARF_NOPTR_D(number), size,
          ARF_EXP(number) - 64 * size, ARF_SGNBIT(number) != 0};
}

inline void prefetch_limbs(const Big& x) {
  const LimbView number = limbs_of(x);
  __builtin_prefetch(number.limbs);
  __builtin_prefetch(number.limbs + number.size);
}

/// Digit l of a batch, counted from the lowest, is lowest[l × step].
struct DigitRows {
  DigitRow* lowest;
  Index count;
  Index step = 1;
};

/// A batch of integers as GMP limbs, the intermediate form between Big and 24-bit digits. Each is
/// sign × limbs / 2^shift, truncated.
struct LimbBatch {
  /// Eight digits fill three limbs.
  static constexpr Index rows_for(Index digits) { return (digits + 7) / 8 * 3 + 1; }

  /// Makes room for so many digits, all 0.
  void clear(Index digits) {
    rows = rows_for(digits);
    std::fill_n(limbs.begin(), rows * batch_size, 0);
    shift.fill(0);
    sign.fill(1);
  }
  /// Sets a lane that is 0 to x / 2^unit.
  void put(Index lane, const LimbView& x, long unit) {
    const long first = (unit - x.unit) >> 6;
    const long end = std::min(x.size, first + rows);
    for (long i = std::max(first, 0L); i < end; ++i) {
      limbs[(i - first) * batch_size + lane] = x.limbs[i];
    }
    shift[lane] = (unit - x.unit) & 63;
    sign[lane] = 1 - 2 * static_cast<int>(x.negative);
  }
  /// A lane times 2^unit, after `gather_digits`.
  [[nodiscard]] LimbView get(Index lane, long unit) const {
    return {&limbs[lane], rows, unit, sign[lane] < 0, batch_size};
  }

  alignas(64) std::array<mp_limb_t, (max_fixed_digits / 8 * 3 + 1) * batch_size> limbs;
  std::array<mp_limb_t, batch_size> shift;
  DigitRow sign;
  Index rows = 0;
};

/// Sets the digits to the batch's, which have the number's sign, or adds those to them.
void spread_digits(const LimbBatch& batch, DigitRows digits, bool add);
/// The inverse of spread_digits. A digit may be any whole number under 2^53, provided that the
/// total fits in `digits.count` digits.
void gather_digits(DigitRows digits, LimbBatch& batch);

/// Sets x to `value`, rounded to so many bits and to a multiple of 2^min_step. If an error of
/// 2^error could change the result, x is left alone and the answer is false.
bool set_rounded(Big& x, const LimbView& value, long bits, long min_step = zero_exponent,
                 long error = zero_exponent);

}  // namespace mfsweep::numeric
