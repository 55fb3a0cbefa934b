// Matrix products and small triangular solves, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/simd/product_kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "numeric/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

/// For four rows of doubles, where a wider vector would be half empty.
using ShortVector = hn::Vec<hn::CappedTag<double, 4>>;

// A complex column is taken as a real one of twice the length, and a b as a Re b + (i a) Im b.

template <class T, class V>
using PackOf = Pack<RealOf<T>, V>;

template <class V>
MFSWEEP_INLINE V swap_pairs(V x) {
  return Reverse2(hn::DFromV<V>(), x);
}

/// i x, for lanes that hold real and imaginary parts in turn.
template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> times_i(Expansion<V, K> x) {
  for (V& limb : x.limb) limb = swap_pairs(limb) * hn::OddEven(splat<V>(1), splat<V>(-1));
  return x;
}

/// sum += x b.
template <class V, int K, class T>
MFSWEEP_INLINE void accumulate_multiple(Expansion<V, K>& sum, const Expansion<V, K>& x,
                                        const T& b) {
  accumulate_product(sum, x, broadcast<V>(real(b)));
  if constexpr (is_complex<T>) accumulate_product(sum, times_i(x), broadcast<V>(b.im));
}

template <class V, int K, class T>
MFSWEEP_INLINE Expansion<V, K> multiple_of(const Expansion<V, K>& x, const T& b) {
  if constexpr (!is_complex<T>) {
    return x * broadcast<V>(b);
  } else {
    Expansion<V, K> sum = unnormalized_product(x, broadcast<V>(b.re));
    accumulate_product(sum, times_i(x), broadcast<V>(b.im));
    return normalized(sum);
  }
}

/// The tile of C that stays in registers: `Height` vectors by tile_width columns.
constexpr bool has_32_registers = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64;
template <class T>
constexpr int max_tile_height = limb_count<T> == 1 ? 3 : 1;
template <class T, int Height>
constexpr int tile_width = limb_count<T> == 1 ? (Height == 1 || has_32_registers ? 8 : 4)
                                              : (limb_count<T> == 2 && has_32_registers ? 4 : 3);

/// The real terms summed before C is touched. Limbs must be carried before they overlap too far.
template <class T>
constexpr Index max_depth = limb_count<T> == 1 ? 256 : 32;
/// The terms summed at once if each comes from another column of B: as many as the prefetcher
/// follows.
constexpr Index strided_depth = 16;
constexpr Index panel_bytes = 72 << 10;

template <int Height, int Width, class V, class T>
MFSWEEP_INLINE void add_tile(View<RealOf<T>> c, const PackOf<T, V>* a,
                             View<const T> b) requires(limb_count<T> == 1) {
  PackOf<T, V> sum[Width][Height];
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) {
    MFSWEEP_UNROLL
    for (int i = 0; i < Height; ++i) {
      sum[j][i] = expansion_of<1>(splat<V>(0.0));
      hwy::Prefetch(c.data + i * lanes_of<V> + j * c.col_step);
    }
  }
  const T* row = b.data;
  for (Index k = 0; k < b.rows; ++k, row += b.row_step) {
    MFSWEEP_UNROLL
    for (Index part = 0; part < parts_of<T>; ++part, a += Height) {
      MFSWEEP_UNROLL
      for (int j = 0; j < Width; ++j) {
        const PackOf<T, V> factor = broadcast<V>((&real(row[j * b.col_step]))[part]);
        MFSWEEP_UNROLL
        for (int i = 0; i < Height; ++i) accumulate_product(sum[j][i], a[i], factor);
      }
    }
  }
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) {
    MFSWEEP_UNROLL
    for (int i = 0; i < Height; ++i) {
      double* const entry = c.data + i * lanes_of<V> + j * c.col_step;
      const Index count = i + 1 < Height ? lanes_of<V> : c.rows - i * lanes_of<V>;
      store(load<V>(entry, count) + sum[j][i], entry, count);
    }
  }
}

/// For limbs, a tile is one vector high, and its columns make a bundle.
template <int Height, int Width, class V, class T>
MFSWEEP_INLINE void add_tile(View<RealOf<T>> c, const PackOf<T, V>* a,
                             View<const T> b) requires(limb_count<T> > 1) {
  using Row = PackOf<T, Bundle<Width>>;
  Row sum = expansion_of<limb_count<T>>(splat<Bundle<Width>>(0.0));
  Row left;
  Row right;
  const T* row = b.data;
  for (Index k = 0; k < b.rows; ++k, row += b.row_step) {
#pragma GCC unroll 1
    for (Index part = 0; part < parts_of<T>; ++part, ++a) {
      MFSWEEP_UNROLL
      for (int j = 0; j < Width; ++j) {
        set_part(left, j, *a);
        set_part(right, j, broadcast((&real(row[j * b.col_step]))[part]));
      }
      accumulate_product(sum, left, right);
    }
  }
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) set_part(left, j, load(c.data + j * c.col_step, c.rows));
  sum = left + with_carries<1>(sum);
  MFSWEEP_UNROLL
  for (int j = 0; j < Width; ++j) store(part_of(sum, j), c.data + j * c.col_step, c.rows);
}

/// The columns from j on, in tiles of `Width` and then in narrower ones.
template <int Height, int Width, class V, class T>
MFSWEEP_INLINE void add_tiles(View<RealOf<T>> c, const PackOf<T, V>* a, View<const T> b, Index j) {
  for (; j + Width <= c.cols; j += Width)
    add_tile<Height, Width, V>(c.col_range(j, Width), a, b.col_range(j, Width));
  if constexpr (Width > 1) add_tiles<Height, Width / 2, V>(c, a, b, j);
}

/// One strip of tiles: `Height` vectors of rows, the last of which may be partial.
template <int Height, class V, class T>
HWY_NOINLINE void add_strip(const View<RealOf<T>>& c, const PackOf<T, V>* a,
                            const View<const T>& b) {
  add_tiles<Height, tile_width<T, Height>, V>(c, a, b, 0);
}

/// Copies a strip of A, times `sign`, in the order in which add_tile reads it.
template <int Height, class V, class T>
HWY_NOINLINE void pack_strip(PackOf<T, V>* to, const View<const T>& a, double sign) {
  constexpr Index entries = lanes_of<V> / parts_of<T>;  // in a vector
  const V factor = splat<V>(sign);
  const auto [data, rows, cols, row_step, col_step] = a;
  for (Index k = 0; k < cols; ++k, to += Height * parts_of<T>) {
    MFSWEEP_UNROLL
    for (int i = 0; i < Height; ++i) {
      const Index count = i + 1 < Height ? entries : rows - i * entries;
      const T* from = data + i * entries * row_step + k * col_step;
      PackOf<T, V> pack;
      if (HWY_LIKELY(row_step == 1)) {
        pack = load<V>(&real(*from), count * parts_of<T>);
      } else {
        T gathered[entries] = {};
        for (Index lane = 0; lane < count; ++lane) gathered[lane] = from[lane * row_step];
        pack = load<V>(&real(gathered[0]), lanes_of<V>);
      }
      for (V& limb : pack.limb) limb = limb * factor;
      to[i] = pack;
      if constexpr (is_complex<T>) to[Height + i] = times_i(pack);
    }
  }
}

/// Calls `use.operator()<Height>()` for the fewest vectors that hold a strip's real rows.
template <class V, class T, class Use>
MFSWEEP_INLINE void with_height(Index rows, Use use) {
  constexpr int most = max_tile_height<T>;
  if (rows <= lanes_of<V>) return use.template operator()<1>();
  if (rows <= 2 * lanes_of<V>) return use.template operator()<std::min(2, most)>();
  use.template operator()<most>();
}

template <class V, class T>
void multiply_with(View<T> c, Input<T> a, Input<T> b, double sign) {
  constexpr int height = max_tile_height<T>;
  constexpr Index entries = lanes_of<V> / parts_of<T>;  // in a vector
  constexpr Index strips =
      std::max<Index>(1, panel_bytes / sizeof(PackOf<T, V>) / height / max_depth<T>);
  // Two strips of two vectors run faster than one of three and one of one.
  const Index strip_rows =
      entries * (c.rows > 3 * entries && c.rows <= 4 * entries ? std::min(2, height) : height);
  constexpr Index panel_cols = 48;  // of B, which stay in cache while the strips pass over them
  PackOf<T, V> panel[strips][height * max_depth<T>];

  static_assert(strided_depth * parts_of<T> <= max_depth<T>);
  const Index depth = std::abs(b.row_step) == 1 ? max_depth<T> / parts_of<T> : strided_depth;
  for (Index k = 0; k < a.cols; k += depth) {
    const Index terms = std::min(depth, a.cols - k);
    for (Index top = 0; top < c.rows; top += strips * strip_rows) {
      const Index bottom = std::min(top + strips * strip_rows, c.rows);
      for (Index i = top, s = 0; i < bottom; i += strip_rows, ++s) {
        const Input<T> strip = a.block(i, k, std::min(strip_rows, bottom - i), terms);
        with_height<V, T>(parts_of<T> * strip.rows,
                          [&]<int Height>() { pack_strip<Height, V>(panel[s], strip, sign); });
      }
      const Index step = bottom - top > strip_rows ? panel_cols : c.cols;
      for (Index j = 0; j < c.cols; j += step) {
        const Input<T> factors = b.block(k, j, terms, std::min(step, c.cols - j));
        for (Index i = top, s = 0; i < bottom; i += strip_rows, ++s) {
          const auto strip =
              real_rows(c.block(i, j, std::min(strip_rows, bottom - i), factors.cols));
          with_height<V, T>(strip.rows,
                            [&]<int Height>() { add_strip<Height, V>(strip, panel[s], factors); });
        }
      }
    }
  }
}

/// `width` is x's. Where it is a constant, a row of doubles stays in registers.
template <class V, class T, class Width>
void substitute_with(View<T> x, Input<T> u, Input<T> inverse_diagonal, Width width) {
  const View<RealOf<T>> parts = real_rows(x);
  const auto each_from = [width](Index first, auto step) __attribute__((always_inline)) {
    if constexpr (std::is_same_v<Width, Index>) {
      for (Index j = first; j < width; ++j) step(j);
    } else {
      MFSWEEP_UNROLL
      for (Index j = 0; j < Width::value; ++j) {
        if (j >= first) step(j);
      }
    }
  };
  for (Index i = 0; i < parts.rows; i += lanes_of<V>) {
    PackOf<T, V> row[substitution_width];
    each_from(
        0, [&](Index j)
               __attribute__((always_inline)) { row[j] = load<V>(&parts(i, j), parts.rows - i); });
    each_from(
        0, [&](Index j) __attribute__((always_inline)) {
          PackOf<T, V> known = normalized(row[j]);
          if (inverse_diagonal.cols > 0) known = multiple_of(known, inverse_diagonal(0, j));
          store(known, &parts(i, j), parts.rows - i);
          known = -known;
          each_from(
              j + 1, [&](Index k) __attribute__((always_inline)) {
                accumulate_multiple(row[k], known, u(j, k));
              });
        });
  }
}

template <class V, class T>
void substitute_with(View<T> x, Input<T> u, Input<T> inverse_diagonal) {
  if constexpr (limb_count<T> == 1) {
    using Full = std::integral_constant<Index, substitution_width>;
    if (x.cols == Full::value) return substitute_with<V>(x, u, inverse_diagonal, Full());
  }
  substitute_with<V>(x, u, inverse_diagonal, x.cols);
}

template <class T>
using NarrowVector = std::conditional_t<limb_count<T> == 1, ShortVector, Vector>;

template <class T>
void multiply(View<T> c, Input<T> a, Input<T> b, double sign) {
  if (parts_of<T> * c.rows <= lanes_of<ShortVector>)
    return multiply_with<NarrowVector<T>>(c, a, b, sign);
  multiply_with<Vector>(c, a, b, sign);
}

template <class T>
void substitute(View<T> x, Input<T> u, Input<T> inverse_diagonal) {
  if (parts_of<T> * x.rows <= lanes_of<ShortVector>)
    return substitute_with<NarrowVector<T>>(x, u, inverse_diagonal);
  substitute_with<Vector>(x, u, inverse_diagonal);
}

template <class T>
ProductKernels<T> kernels_of() {
  if constexpr (parts_of<T> <= lanes_of<Vector>) {
    return {multiply<T>, substitute<T>};
  } else {
    return complex_product_kernels<RealOf<T>>();
  }
}

Index vector_lanes() { return lanes_of<Vector>; }

const SimdProductKernels* product_table() {
  static const SimdProductKernels table{kernels_of<double>(),
                                        kernels_of<Limbs<2>>(),
                                        kernels_of<Limbs<3>>(),
                                        kernels_of<Limbs<4>>(),
                                        kernels_of<Complex<double>>(),
                                        kernels_of<Complex<Limbs<2>>>(),
                                        kernels_of<Complex<Limbs<3>>>(),
                                        kernels_of<Complex<Limbs<4>>>()};
  return &table;
}

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::numeric {

HWY_EXPORT(product_table);
HWY_EXPORT(vector_lanes);

Index simd_lanes() { return HWY_DYNAMIC_DISPATCH(vector_lanes)(); }

const SimdProductKernels& simd_product_kernels() { return *HWY_DYNAMIC_DISPATCH(product_table)(); }

}  // namespace mfsweep::numeric
#endif
