// Matrix products and small triangular solves, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/simd/product_kernels.cpp"
#include <hwy/foreach_target.h>

#include "numeric/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

/// For four rows of doubles, where a wider vector would be half empty.
using ShortVector = hn::Vec<hn::CappedTag<double, 4>>;

/// The tile of C that stays in registers: `Height` vectors by tile_width columns.
template <class Real>
constexpr int max_tile_height = limb_count<Real> == 1 ? 3 : 1;
template <class Real, int Height>
constexpr int tile_width = limb_count<Real> == 1 ? (Height == 1 ? 8 : 4) : 3;

/// The terms summed before C is touched. Limbs must be carried before they overlap too far.
template <class Real>
constexpr Index max_depth = limb_count<Real> == 1 ? 256 : 32;
/// The terms summed at once if each comes from another column of B: as many as the prefetcher
/// follows.
constexpr Index strided_depth = 16;
constexpr Index panel_bytes = 72 << 10;

template <int Height, int Width, class V, class Real>
MFSWEEP_INLINE void add_tile(View<Real> c, const Pack<Real, V>* a,
                             Input<Real> b) requires(limb_count<Real> == 1) {
  Pack<Real, V> sum[Width][Height];
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) {
    MFSWEEP_UNROLL
    for (int i = 0; i < Height; ++i) sum[j][i] = expansion_of<limb_count<Real>>(splat<V>(0.0));
  }
  const Real* row = b.data;
  for (Index k = 0; k < b.rows; ++k, a += Height, row += b.row_step) {
    MFSWEEP_UNROLL
    for (int j = 0; j < Width; ++j) {
      const Pack<Real, V> factor = broadcast<V>(row[j * b.col_step]);
      MFSWEEP_UNROLL
      for (int i = 0; i < Height; ++i) accumulate_product(sum[j][i], a[i], factor);
    }
  }
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) {
    MFSWEEP_UNROLL
    for (int i = 0; i < Height; ++i) {
      Real* const entry = c.data + i * lanes_of<V> + j * c.col_step;
      const Index count = i + 1 < Height ? lanes_of<V> : c.rows - i * lanes_of<V>;
      store(load<V>(entry, count) + sum[j][i], entry, count);
    }
  }
}

/// For limbs, a tile is one vector high, and its columns make a bundle.
template <int Height, int Width, class V, class Real>
MFSWEEP_INLINE void add_tile(View<Real> c, const Pack<Real>* a,
                             Input<Real> b) requires(limb_count<Real> > 1) {
  using Row = Pack<Real, Bundle<Width>>;
  Row sum = expansion_of<limb_count<Real>>(splat<Bundle<Width>>(0.0));
  Row left;
  Row right;
  const Real* row = b.data;
  for (Index k = 0; k < b.rows; ++k, row += b.row_step) {
    MFSWEEP_UNROLL
    for (int j = 0; j < Width; ++j) {
      set_part(left, j, a[k]);
      set_part(right, j, broadcast(row[j * b.col_step]));
    }
    accumulate_product(sum, left, right);
  }
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) set_part(left, j, load(c.data + j * c.col_step, c.rows));
  sum = left + with_carries<1>(sum);
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) store(part_of(sum, j), c.data + j * c.col_step, c.rows);
}

/// One strip of tiles: `Height` vectors of rows, the last of which may be partial.
template <int Height, class V, class Real>
HWY_NOINLINE void add_strip(View<Real> c, const Pack<Real, V>* a, Input<Real> b) {
  constexpr int width = tile_width<Real, Height>;
  Index j = 0;
  for (; j + width <= c.cols; j += width) {
    add_tile<Height, width, V>(c.col_range(j, width), a, b.col_range(j, width));
  }
  for (; j < c.cols; ++j) add_tile<Height, 1, V>(c.col_range(j, 1), a, b.col_range(j, 1));
}

/// Copies a strip of A, times `sign`, in the order in which add_tile reads it.
template <class V, class Real>
HWY_NOINLINE void pack_strip(Pack<Real, V>* to, Input<Real> a, double sign) {
  const V factor = splat<V>(sign);
  if (a.row_step == 1 && a.rows % lanes_of<V> == 0) {  // in small products this is half the time
    const auto [data, rows, cols, row_step, col_step] = a;
    for (Index i = 0; i < rows; i += lanes_of<V>) {
      Pack<Real, V>* place = to + i / lanes_of<V>;
      for (Index k = 0; k < cols; ++k, place += rows / lanes_of<V>) {
        Pack<Real, V> entries = load<V>(data + i + k * col_step, lanes_of<V>);
        for (V& limb : entries.limb) limb = limb * factor;
        *place = entries;
      }
    }
    return;
  }
  for (Index k = 0; k < a.cols; ++k) {
    for (Index i = 0; i < a.rows; i += lanes_of<V>, ++to) {
      const Index count = std::min(lanes_of<V>, a.rows - i);
      if (a.row_step == 1) {
        *to = load<V>(&a(i, k), count);
      } else {
        Real gathered[lanes_of<V>] = {};
        for (Index lane = 0; lane < count; ++lane) gathered[lane] = a(i + lane, k);
        *to = load<V>(gathered, lanes_of<V>);
      }
      for (V& limb : to->limb) limb = limb * factor;
    }
  }
}

template <class V, class Real>
void multiply_with(View<Real> c, Input<Real> a, Input<Real> b, double sign) {
  constexpr int height = max_tile_height<Real>;
  constexpr Index strips =
      std::max<Index>(1, panel_bytes / sizeof(Pack<Real, V>) / height / max_depth<Real>);
  // Two strips of two vectors run faster than one of three and one of one.
  const Index strip_rows =
      lanes_of<V> *
      (c.rows > 3 * lanes_of<V> && c.rows <= 4 * lanes_of<V> ? std::min(2, height) : height);
  constexpr Index panel_cols = 48;  // of B, which stay in cache while the strips pass over them
  Pack<Real, V> panel[strips][height * max_depth<Real>];

  const Index depth = std::abs(b.row_step) == 1 ? max_depth<Real> : strided_depth;
  for (Index k = 0; k < a.cols; k += depth) {
    const Index terms = std::min(depth, a.cols - k);
    for (Index top = 0; top < c.rows; top += strips * strip_rows) {
      const Index bottom = std::min(top + strips * strip_rows, c.rows);
      for (Index i = top, s = 0; i < bottom; i += strip_rows, ++s) {
        pack_strip<V, Real>(panel[s], a.block(i, k, std::min(strip_rows, bottom - i), terms), sign);
      }
      const Index step = bottom - top > strip_rows ? panel_cols : c.cols;
      for (Index j = 0; j < c.cols; j += step) {
        const Input<Real> factors = b.block(k, j, terms, std::min(step, c.cols - j));
        for (Index i = top, s = 0; i < bottom; i += strip_rows, ++s) {
          const View<Real> strip = c.block(i, j, std::min(strip_rows, bottom - i), factors.cols);
          if (strip.rows <= lanes_of<V>) {
            add_strip<1, V>(strip, panel[s], factors);
          } else if (strip.rows <= 2 * lanes_of<V>) {
            add_strip<std::min(2, height), V>(strip, panel[s], factors);
          } else {
            add_strip<height, V>(strip, panel[s], factors);
          }
        }
      }
    }
  }
}

template <class V, class Real>
void substitute_with(View<Real> x, Input<Real> u, Input<Real> inverse_diagonal) {
  for (Index i = 0; i < x.rows; i += lanes_of<V>) {
    Pack<Real, V> row[substitution_width];
    for (Index j = 0; j < x.cols; ++j) row[j] = load<V>(&x(i, j), x.rows - i);
    for (Index j = 0; j < x.cols; ++j) {
      Pack<Real, V> known = normalized(row[j]);
      if (inverse_diagonal.cols > 0) known = known * broadcast<V>(inverse_diagonal(0, j));
      store(known, &x(i, j), x.rows - i);
      known = -known;
      for (Index k = j + 1; k < x.cols; ++k)
        accumulate_product(row[k], known, broadcast<V>(u(j, k)));
    }
  }
}

template <class Real>
using NarrowVector = std::conditional_t<limb_count<Real> == 1, ShortVector, Vector>;

template <class Real>
void multiply(View<Real> c, Input<Real> a, Input<Real> b, double sign) {
  if (c.rows <= lanes_of<ShortVector>) return multiply_with<NarrowVector<Real>>(c, a, b, sign);
  multiply_with<Vector>(c, a, b, sign);
}

template <class Real>
void substitute(View<Real> x, Input<Real> u, Input<Real> inverse_diagonal) {
  if (x.rows <= lanes_of<ShortVector>) {
    return substitute_with<NarrowVector<Real>>(x, u, inverse_diagonal);
  }
  substitute_with<Vector>(x, u, inverse_diagonal);
}

template <class Real>
constexpr ProductKernels<Real> kernels_of{multiply<Real>, substitute<Real>};

constexpr SimdTable<ProductKernels> table{kernels_of<double>, kernels_of<Limbs<2>>,
                                          kernels_of<Limbs<3>>, kernels_of<Limbs<4>>};

const SimdTable<ProductKernels>* product_table() { return &table; }

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::numeric {

HWY_EXPORT(product_table);

const SimdTable<ProductKernels>& simd_product_kernels() {
  return *HWY_DYNAMIC_DISPATCH(product_table)();
}

}  // namespace mfsweep::numeric
#endif
