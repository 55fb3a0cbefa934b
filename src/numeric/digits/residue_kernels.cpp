// Residues, their products and their joining, compiled for each SIMD target. All of it is exact,
// with or without fused operations.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/digits/residue_kernels.cpp"
#include <hwy/foreach_target.h>

#include "numeric/digits/fixed_point.hpp"
#include "numeric/digits/residues.hpp"
#include "numeric/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

constexpr Index lanes = lanes_of<Vector>;
constexpr hn::DFromV<Vector> tag;

/// The whole number nearest to a b, which must be under 2^51.
MFSWEEP_INLINE Vector whole_product(Vector a, Vector b) {
  const Vector shift = splat<Vector>(0x1.8p52);
  return fused(a, b, shift) - shift;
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
                                               : fused(left, right, sum[j][h]);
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
        x = hn::NegMulAdd(whole_product(x, splat<Vector>(inverses[own])),
                          splat<Vector>(moduli[own]), x);
      }
      hn::StoreU(x, tag, out + j * out_step + h * lanes);
    }
  }
}

void split(const ResidueSystem& system, const double* words, double* planes, Index plane_step) {
  HWY_ALIGN double digits[most_fixed_digits * split_batch];
  for (Index w = 0; w < system.words; ++w) {
    for (Index e = 0; e < split_batch; e += lanes) {
      const Vector word = hn::LoadU(tag, words + w * split_batch + e);
      const Vector high = whole_product(word, splat<Vector>(0x1p-24));
      double* const low = digits + 2 * w * split_batch + e;
      hn::Store(hn::NegMulAdd(high, splat<Vector>(0x1p24), word), tag, low);
      hn::Store(high, tag, low + split_batch);
    }
  }
  const Index terms = 2 * system.words;
  for (Index i = 0; i < system.count; i += strip_cols) {
    for (Index e = 0; e < split_batch; e += 3 * lanes) {
      tile<Tile::residues_by_column, 3>(system, i, digits + e, split_batch,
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
  const Index b_step = b->plane_step();
  for (Index i = 0; i < count; ++i) {
    const double* const plane = a.plane(i);
    for (Index s = 0; s < strips; ++s) {
      tile<Tile::residues, Height>(system, i, plane, lines, b[s].data + i * b_step, a.terms,
                                   sums + s * strip_cols * column_step + i * lines, column_step);
    }
  }
  for (Index s = 0; s < strips; ++s) {
    tile<Tile::largest_sums, Height>(system, 0, a.plane(count), lines, b[s].plane(count), a.terms,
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
      turns.part[h] = fused(hn::LoadU(tag, column + i * lines + h * lanes),
                            splat<Vector>(system.fractions[i]), turns.part[h]);
    }
  }
  MFSWEEP_UNROLL
  for (int h = 0; h < Height; ++h) {
    hn::StoreU(whole_product(turns.part[h], splat<Vector>(1)), tag,
               column + system.count * lines + h * lanes);
  }
  const Index terms = system.count + 1;
  for (Index l = 0; l < system.sum_digits; l += strip_cols) {
    tile<Tile::sums, Height>(system, 0, column, lines, &system.units[l * terms], terms,
                             digits + l * lines, lines);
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

constexpr ResidueKernels table{lanes, split, multiply, join};

const ResidueKernels* residue_table() { return &table; }

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::numeric {

HWY_EXPORT(residue_table);

const ResidueKernels& residue_kernels() { return *HWY_DYNAMIC_DISPATCH(residue_table)(); }

}  // namespace mfsweep::numeric
#endif
