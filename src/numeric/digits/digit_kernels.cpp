// Sums of products of residues and of digits, compiled for each SIMD target. All of them are exact,
// with or without fused operations.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/digits/digit_kernels.cpp"
#include <hwy/foreach_target.h>

#include "numeric/digits/fixed_lanes.hpp"
#include "numeric/digits/fixed_point.hpp"
#include "numeric/digits/residues.hpp"
#include "numeric/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

constexpr Index lanes = lanes_of<Vector>;
constexpr hn::DFromV<Vector> tag;

/// The whole number nearest to a b, which must be under 2^51.
MFSWEEP_INLINE Vector rounded_product(Vector a, Vector b) {
  const Vector shift = splat<Vector>(0x1.8p52);
  return mul_add(a, b, shift) - shift;
}

enum class Tile { sums, residues, residues_by_column, largest_sums };

/// out[j × out_step + line] = Σ_k a[k × a_step + line] b[k × strip_cols + j], for `Height` vectors
/// of lines. Residues are modulo modulus i, or i + j.
template <Tile Kind, int Height>
MFSWEEP_INLINE void tile(const ResidueSystem& system, Index i, const double* a, Index a_step,
                         const double* b, Index terms, double* out, Index out_step) {
  Vector sum[strip_cols][Height];
  MFSWEEP_UNROLL
  for (int j = 0; j < strip_cols; ++j) {
    MFSWEEP_UNROLL
    for (int h = 0; h < Height; ++h)
      sum[j][h] = splat<Vector>(Kind == Tile::largest_sums ? 2.0 * zero_exponent : 0);
  }
  for (const double* const end = b + terms * strip_cols; b < end; a += a_step, b += strip_cols) {
    MFSWEEP_UNROLL
    for (int j = 0; j < strip_cols; ++j) {
      const Vector right = splat<Vector>(b[j]);
      MFSWEEP_UNROLL
      for (int h = 0; h < Height; ++h) {
        const Vector left = hn::LoadU(tag, a + h * lanes);
        sum[j][h] = Kind == Tile::largest_sums ? hn::Max(sum[j][h], left + right)
                                               : mul_add(left, right, sum[j][h]);
      }
    }
  }
  const double* const moduli = system.moduli.data();
  const double* const inverses = system.inverses.data();
  MFSWEEP_UNROLL
  for (int j = 0; j < strip_cols; ++j) {
    MFSWEEP_UNROLL
    for (int h = 0; h < Height; ++h) {
      Vector x = sum[j][h];
      if constexpr (Kind == Tile::residues || Kind == Tile::residues_by_column) {
        const Index own = Kind == Tile::residues ? i : i + j;
        x = hn::NegMulAdd(rounded_product(x, splat<Vector>(inverses[own])),
                          splat<Vector>(moduli[own]), x);
      }
      hn::StoreU(x, tag, out + j * out_step + h * lanes);
    }
  }
}

constexpr hn::RebindToUnsigned<hn::DFromV<Vector>> limb_tag;
using LimbVector = hn::Vec<decltype(limb_tag)>;
constexpr mp_limb_t digit_mask = (1UL << digit_bits) - 1;

void spread(const LimbBatch& batch, DigitRows digits, bool add) {
  // An integer then fills the last bits of the significand.
  const Vector shift = splat<Vector>(0x1p52);
  for (Index lane = 0; lane < batch_size; lane += lanes) {
    const LimbVector down = hn::LoadU(limb_tag, &batch.shift[lane]);
    const LimbVector up = hn::Set(limb_tag, 63) - down;
    const Vector sign = hn::LoadU(tag, &batch.sign[lane]);
    const mp_limb_t* from = &batch.limbs[lane];
    for (Index first = 0; first < digits.count; first += 8) {
      LimbVector limb[3];
      MFSWEEP_UNROLL
      for (int i = 0; i < 3; ++i, from += batch_size) {
        limb[i] = hn::Or(hn::Load(limb_tag, from) >> down,
                         hn::ShiftLeft<1>(hn::Load(limb_tag, from + batch_size)) << up);
      }
      MFSWEEP_UNROLL
      for (int l = 0; l < 8; ++l) {
        if (first + l == digits.count) break;
        const int place = l * digit_bits;
        LimbVector bits = hn::ShiftRightSame(limb[place / 64], place % 64);
        if (place % 64 + digit_bits > 64) {
          bits = hn::Or(bits, hn::ShiftLeftSame(limb[place / 64 + 1], 64 - place % 64));
        }
        const Vector digit =
            hn::Or(hn::BitCast(tag, hn::And(bits, hn::Set(limb_tag, digit_mask))), shift) - shift;
        double* const to = &digits.lowest[(first + l) * digits.step][lane];
        hn::StoreU(add ? mul_add(digit, sign, hn::LoadU(tag, to)) : digit * sign, tag, to);
      }
    }
  }
}

/// The vectors that go through a chain of carries together.
constexpr int chain_height = std::min<Index>(6, batch_size / lanes);
using Chain = Bundle<chain_height>;

MFSWEEP_INLINE Chain load_chain(const DigitRow& row, Index lane) {
  Chain x;
  MFSWEEP_UNROLL
  for (int h = 0; h < chain_height; ++h) x.part[h] = hn::LoadU(tag, &row[lane + h * lanes]);
  return x;
}

MFSWEEP_INLINE void store_chain(const Chain& x, DigitRow& row, Index lane) {
  MFSWEEP_UNROLL
  for (int h = 0; h < chain_height; ++h) hn::StoreU(x.part[h], tag, &row[lane + h * lanes]);
}

/// Leaves x within ±2^23, and returns what it carries to the next digit.
MFSWEEP_INLINE Chain take_carry(Chain& x) {
  Chain carry;
  MFSWEEP_UNROLL
  for (int h = 0; h < chain_height; ++h) {
    carry.part[h] = rounded_product(x.part[h], splat<Vector>(0x1p-24));
    x.part[h] = hn::NegMulAdd(carry.part[h], splat<Vector>(0x1p24), x.part[h]);
  }
  return carry;
}

/// Once the digits are within ±2^23, the highest that is not 0 has the number's sign.
void gather(DigitRows digits, LimbBatch& batch) {
  HWY_ALIGN DigitRow carried[max_fixed_digits];
  for (Index lane = 0; lane < batch_size; lane += chain_height * lanes) {
    Chain carry = splat<Chain>(0);
    Chain leading = carry;
    for (Index l = 0; l < digits.count; ++l) {
      Chain digit = load_chain(digits.lowest[l * digits.step], lane) + carry;
      carry = take_carry(digit);
      store_chain(digit, carried[l], lane);
      MFSWEEP_UNROLL
      for (int h = 0; h < chain_height; ++h) {
        leading.part[h] =
            hn::IfThenElse(digit.part[h] == hn::Zero(tag), leading.part[h], digit.part[h]);
      }
    }
    store_chain(leading, batch.sign, lane);
  }
  batch.rows = LimbBatch::rows_for(digits.count) - 1;
  for (Index lane = 0; lane < batch_size; lane += lanes) {
    const Vector sign = hn::CopySign(splat<Vector>(1), hn::LoadU(tag, &batch.sign[lane]));
    LimbVector borrow = hn::Zero(limb_tag);
    mp_limb_t* to = &batch.limbs[lane];
    for (Index first = 0; first < digits.count; first += 8) {
      LimbVector limb[3] = {hn::Zero(limb_tag), hn::Zero(limb_tag), hn::Zero(limb_tag)};
      MFSWEEP_UNROLL
      for (int l = 0; l < 8; ++l) {
        if (first + l == digits.count) break;
        // The last bits of this double are the digit's, in two's complement.
        const Vector digit =
            mul_add(hn::Load(tag, &carried[first + l][lane]), sign, splat<Vector>(0x1.8p52));
        const LimbVector all = hn::BitCast(limb_tag, digit) - borrow;
        borrow = hn::ShiftRight<63>(hn::ShiftLeft<63 - digit_bits>(all));
        const LimbVector bits = hn::And(all, hn::Set(limb_tag, digit_mask));
        const int place = l * digit_bits;
        limb[place / 64] = hn::Or(limb[place / 64], hn::ShiftLeftSame(bits, place % 64));
        if (place % 64 + digit_bits > 64) {
          limb[place / 64 + 1] = hn::ShiftRightSame(bits, 64 - place % 64);
        }
      }
      MFSWEEP_UNROLL
      for (int i = 0; i < 3; ++i, to += batch_size) hn::Store(limb[i], limb_tag, to);
    }
  }
}

void split(const ResidueSystem& system, const LimbBatch& batch, double* planes, Index plane_step) {
  HWY_ALIGN DigitRow digits[max_fixed_digits];
  const Index terms = system.factor_digits;
  spread(batch, {digits, terms}, false);
  for (Index i = 0; i < system.count; i += strip_cols) {
    MFSWEEP_UNROLL
    for (Index line = 0; line < 3 * strip_cols; ++line) {  // for the next batch
      __builtin_prefetch(planes + (i + line / 3) * plane_step + batch_size + line % 3 * 8);
    }
    for (Index e = 0; e < batch_size; e += 3 * lanes) {
      tile<Tile::residues_by_column, 3>(system, i, &digits[0][e], batch_size,
                                        &system.powers[i * terms], terms,
                                        planes + i * plane_step + e, plane_step);
    }
  }
}

template <int Height>
void multiply_strips(const ResidueSystem& system, const Strip& a, const Strip* b, Index strips,
                     double* sums) {
  constexpr Index lines = Height * lanes;
  const Index count = system.count;
  const Index column_step = (count + 2) * lines;
  const Index a_step = a.plane_step();
  const Index b_step = b->plane_step();
  for (Index i = 0; i < count; ++i) {
    for (Index s = 0; s < strips; ++s) {
      // Each plane of B is a short stream, too short for the processor to see ahead.
      const double* const next = s + 1 < strips ? b[s + 1].data + (i + 1) * b_step
                                                : b->data + std::min(i + 2, count) * b_step;
      for (Index k = 0; k < std::min<Index>(b_step, 96); k += 8) __builtin_prefetch(next + k);
      tile<Tile::residues, Height>(system, i, a.data + (i + 1) * a_step, lines,
                                   b[s].data + (i + 1) * b_step, a.terms,
                                   sums + s * strip_cols * column_step + i * lines, column_step);
    }
  }
  for (Index s = 0; s < strips; ++s) {
    tile<Tile::largest_sums, Height>(system, 0, a.data, lines, b[s].data, a.terms,
                                     sums + s * strip_cols * column_step + (count + 1) * lines,
                                     column_step);
  }
}

/// The sum is Σ r_i e_i − q M, where q is the whole number nearest to Σ r_i e_i / M.
template <int Height>
void join_column(const ResidueSystem& system, double* column, double* digits) {
  constexpr Index lines = Height * lanes;
  Bundle<Height> turns = splat<Bundle<Height>>(0);
  for (Index i = 0; i < system.count; ++i) {
    MFSWEEP_UNROLL
    for (int h = 0; h < Height; ++h) {
      turns.part[h] = mul_add(hn::LoadU(tag, column + i * lines + h * lanes),
                              splat<Vector>(system.fractions[i]), turns.part[h]);
    }
  }
  MFSWEEP_UNROLL
  for (int h = 0; h < Height; ++h) {
    hn::StoreU(rounded_product(turns.part[h], splat<Vector>(1)), tag,
               column + system.count * lines + h * lanes);
  }
  const Index terms = system.count + 1;
  for (Index l = 0; l < system.sum_digits; l += strip_cols) {
    tile<Tile::sums, Height>(system, 0, column, lines, &system.units[l * terms], terms,
                             digits + l * batch_size, batch_size);
  }
}

void multiply(const ResidueSystem& system, const Strip& a, const Strip* b, Index strips,
              double* sums) {
  constexpr std::array by_height{multiply_strips<1>, multiply_strips<2>, multiply_strips<3>};
  by_height[a.lines / lanes - 1](system, a, b, strips, sums);
}

void join(const ResidueSystem& system, double* column, Index lines, double* digits) {
  constexpr std::array by_height{join_column<1>, join_column<2>, join_column<3>};
  by_height[lines / lanes - 1](system, column, digits);
}

/// From the last row up, so that no row is written before its last use.
void digit_products(FixedLanes::Digits& out, const FixedLanes::Digits* start,
                    std::span<const FixedLanes::Product> products) {
  for (Index lane = 0; lane < batch_size; lane += chain_height * lanes) {
    Chain carry = splat<Chain>(0);
    for (Index l = out.end - 1; l >= 0; --l) {
      const bool starts = start != nullptr && l >= start->first && l < start->end;
      Chain sum = starts ? load_chain(start->row[l], lane) : splat<Chain>(0);
      for (const auto& [a, b] : products) {
        const Index last = std::min(a->end - 1, l - b->first);
        Index i = std::max(a->first, l - b->end + 1);
        for (; a == b && 2 * i < l; ++i) {  // a square has each term twice
          const Chain digit = load_chain(a->row[i], lane);
          sum = mul_add(digit + digit, load_chain(a->row[l - i], lane), sum);
        }
        for (; i <= (a == b ? std::min(last, l / 2) : last); ++i) {
          sum = mul_add(load_chain(a->row[i], lane), load_chain(b->row[l - i], lane), sum);
        }
      }
      sum = sum + carry;
      if (l > 0) carry = take_carry(sum);
      store_chain(sum, out.row[l], lane);
    }
  }
  out.first = 0;
}

/// The quotient is x + e × itself. Each row's sum reaches two rows up, and e starts three rows
/// down, so the rows that a sum reads are complete. They are within ±(2^24 + 2^5).
void divide_digits(FixedLanes::Digits& x, const FixedLanes::Digits& e) {
  for (Index lane = 0; lane < batch_size; lane += chain_height * lanes) {
    for (Index l = 3; l < x.end; ++l) {
      Chain sum = load_chain(x.row[l], lane);
      for (Index i = 0; i <= l - 3; ++i) {
        sum = mul_add(load_chain(x.row[i], lane), load_chain(e.row[l - i], lane), sum);
      }
      Chain middle = take_carry(sum);
      store_chain(sum, x.row[l], lane);
      store_chain(take_carry(middle) + load_chain(x.row[l - 2], lane), x.row[l - 2], lane);
      store_chain(middle + load_chain(x.row[l - 1], lane), x.row[l - 1], lane);
    }
  }
  digit_products(x, &x, {});
}

constexpr ResidueKernels table{lanes, split, multiply, join};

const ResidueKernels* residue_table() { return &table; }

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::numeric {

HWY_EXPORT(residue_table);
HWY_EXPORT(spread);
HWY_EXPORT(gather);
HWY_EXPORT(digit_products);
HWY_EXPORT(divide_digits);

void spread_digits(const LimbBatch& batch, DigitRows digits, bool add) {
  HWY_DYNAMIC_DISPATCH(spread)(batch, digits, add);
}

void gather_digits(DigitRows digits, LimbBatch& batch) {
  HWY_DYNAMIC_DISPATCH(gather)(digits, batch);
}

void divide_by_nearly_one(FixedLanes::Digits& x, const FixedLanes::Digits& e) {
  HWY_DYNAMIC_DISPATCH(divide_digits)(x, e);
}

void add_digit_products(FixedLanes::Digits& out, const FixedLanes::Digits* start,
                        std::span<const FixedLanes::Product> products) {
  HWY_DYNAMIC_DISPATCH(digit_products)(out, start, products);
}

const ResidueKernels& residue_kernels() { return *HWY_DYNAMIC_DISPATCH(residue_table)(); }

}  // namespace mfsweep::numeric
#endif
