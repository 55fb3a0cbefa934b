#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/simd/float_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "numeric/simd/float_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, panel_width>;
using Floats = hn::Vec<FloatTag>;
constexpr Index float_lanes = hn::MaxLanes(FloatTag());

/// The rows from `i` on that `Height` vectors hold.
template <Index Height>
MFSWEEP_INLINE void add_row_products(View<float> y, View<const float> panel, Index i,
                                     const float (&factors)[panel_width][float_vectors]) {
  const FloatTag d;
  Floats sums[float_vectors][Height];
  const auto place = [&](Index k) {
    return y.data + i + k % Height * float_lanes + k / Height * y.col_step;
  };
  MFSWEEP_UNROLL
  for (Index k = 0; k < Height * float_vectors; ++k)
    sums[k / Height][k % Height] = hn::LoadU(d, place(k));
  const float* column = panel.data + i;
  for (Index j = 0; j < panel_width; ++j, column += panel.col_step) {
    MFSWEEP_UNROLL
    for (Index k = 0; k < Height * float_vectors; ++k) {
      Floats& sum = sums[k / Height][k % Height];
      sum = hn::MulAdd(hn::LoadU(d, column + k % Height * float_lanes),
                       hn::Set(d, factors[j][k / Height]), sum);
    }
  }
  MFSWEEP_UNROLL
  for (Index k = 0; k < Height * float_vectors; ++k)
    hn::StoreU(sums[k / Height][k % Height], d, place(k));
}

void panel_product(View<float> y, View<const float> panel, View<const float> x, float sign) {
  float factors[panel_width][float_vectors];
  for (Index j = 0; j < panel_width; ++j) {
    MFSWEEP_UNROLL
    for (Index v = 0; v < float_vectors; ++v) factors[j][v] = sign * x.data[j + v * x.col_step];
  }
  Index i = 0;
  for (; i + 2 * float_lanes <= panel.rows; i += 2 * float_lanes)
    add_row_products<2>(y, panel, i, factors);
  if (i < panel.rows) add_row_products<1>(y, panel, i, factors);
}

/// The sums of neighbouring lanes of a, and then those of b.
MFSWEEP_INLINE Floats pair_sums(Floats a, Floats b) {
#if HWY_TARGET == HWY_SCALAR
  return a + b;
#else
  return hn::ConcatEven(FloatTag(), b, a) + hn::ConcatOdd(FloatTag(), b, a);
#endif
}

void panel_dots(View<float> x, View<const float> panel, View<const float> y, float sign) {
  if (panel.rows == 0) return;
  const FloatTag d;
  constexpr Index width = float_lanes == 16 ? 4 : 2;  // of the sums that stay in registers
  Floats dots[float_vectors][panel_width];
  for (Index j = 0; j < panel_width; j += width) {
    Floats sums[float_vectors][width];
    MFSWEEP_UNROLL
    for (Index k = 0; k < width * float_vectors; ++k) sums[k / width][k % width] = hn::Zero(d);
    const float* const column = panel.data + j * panel.col_step;
    for (Index i = 0; i < panel.rows; i += float_lanes) {
      MFSWEEP_UNROLL
      for (Index k = 0; k < width * float_vectors; ++k) {
        Floats& sum = sums[k / width][k % width];
        sum = hn::MulAdd(hn::LoadU(d, column + k % width * panel.col_step + i),
                         hn::LoadU(d, y.data + i + k / width * y.col_step), sum);
      }
    }
    MFSWEEP_UNROLL
    for (Index k = 0; k < width * float_vectors; ++k)
      dots[k / width][j + k % width] = sums[k / width][k % width];
  }
  // Each round halves the vectors, until lane j holds the whole sum of column j.
  for (Index v = 0; v < float_vectors; ++v) {
    MFSWEEP_UNROLL
    for (Index count = panel_width; count * float_lanes > panel_width; count /= 2) {
      MFSWEEP_UNROLL
      for (Index j = 0; j < count; j += 2) dots[v][j / 2] = pair_sums(dots[v][j], dots[v][j + 1]);
    }
    for (Index j = 0; j < panel_width; j += float_lanes) {
      float* const place = x.data + j + v * x.col_step;
      hn::StoreU(hn::MulAdd(dots[v][j / float_lanes], hn::Set(d, sign), hn::LoadU(d, place)), d,
                 place);
    }
  }
}

MFSWEEP_INLINE float flushed(double x) {
  const auto value = static_cast<float>(x);
  return std::abs(value) < 1e-15F ? 0 : value;
}

void narrowed(float* to, std::span<const double> from, const double* factors) {
  const double* const values = from.data();
#pragma omp simd
  for (std::size_t i = 0; i < from.size(); ++i) {
    to[i] = flushed(values[i] * factors[i]);
  }
}

void narrowed_complex(float* to, std::span<const double> from, const double* factors) {
  const double* const values = from.data();
#pragma omp simd
  for (std::size_t i = 0; i < from.size() / 2; ++i) {
    const std::size_t re = 2 * i;
    const std::size_t im = 2 * i + 1;
    to[re] = flushed(values[re] * factors[re] - values[im] * factors[im]);
    to[im] = flushed(values[re] * factors[im] + values[im] * factors[re]);
  }
}

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::numeric {

HWY_EXPORT(panel_product);
HWY_EXPORT(panel_dots);
HWY_EXPORT(narrowed);
HWY_EXPORT(narrowed_complex);

void add_panel_product(View<float> y, View<const float> panel, View<const float> x, float sign) {
  HWY_DYNAMIC_DISPATCH(panel_product)(y, panel, x, sign);
}

void add_panel_dots(View<float> x, View<const float> panel, View<const float> y, float sign) {
  HWY_DYNAMIC_DISPATCH(panel_dots)(x, panel, y, sign);
}

void narrow_products(float* to, std::span<const double> from, const double* factors) {
  HWY_DYNAMIC_DISPATCH(narrowed)(to, from, factors);
}

void narrow_complex_products(float* to, std::span<const double> from, const double* factors) {
  HWY_DYNAMIC_DISPATCH(narrowed_complex)(to, from, factors);
}

}  // namespace mfsweep::numeric
#endif
