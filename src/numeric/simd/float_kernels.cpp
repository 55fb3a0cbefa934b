#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/simd/float_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "numeric/simd/float_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, panel_width / 2>;
using Floats = hn::Vec<FloatTag>;
constexpr Index float_lanes = hn::MaxLanes(FloatTag());

// Both kernels keep 2 × float_vectors sums in registers.

void panel_product(View<float> y, View<const float> panel, View<const float> x, float sign) {
  const FloatTag d;
  float factors[panel_width][float_vectors];
  for (Index j = 0; j < panel_width; ++j) {
    MFSWEEP_UNROLL
    for (Index v = 0; v < float_vectors; ++v) factors[j][v] = sign * x.data[j + v * x.col_step];
  }
  for (Index i = 0; i < panel.rows; i += 2 * float_lanes) {
    Floats sums[float_vectors][2];
    MFSWEEP_UNROLL
    for (Index k = 0; k < 2 * float_vectors; ++k) {
      sums[k / 2][k % 2] = hn::LoadU(d, y.data + i + k % 2 * float_lanes + k / 2 * y.col_step);
    }
    const float* column = panel.data + i;
    for (Index j = 0; j < panel_width; ++j, column += panel.col_step) {
      const Floats entries[2] = {hn::LoadU(d, column), hn::LoadU(d, column + float_lanes)};
      MFSWEEP_UNROLL
      for (Index k = 0; k < 2 * float_vectors; ++k) {
        sums[k / 2][k % 2] =
            hn::MulAdd(entries[k % 2], hn::Set(d, factors[j][k / 2]), sums[k / 2][k % 2]);
      }
    }
    MFSWEEP_UNROLL
    for (Index k = 0; k < 2 * float_vectors; ++k) {
      hn::StoreU(sums[k / 2][k % 2], d, y.data + i + k % 2 * float_lanes + k / 2 * y.col_step);
    }
  }
}

void panel_dots(View<float> x, View<const float> panel, View<const float> y, float sign) {
  const FloatTag d;
  for (Index j = 0; j < panel_width && panel.rows > 0; j += 2) {
    Floats sums[float_vectors][2];
    MFSWEEP_UNROLL
    for (Index k = 0; k < 2 * float_vectors; ++k) sums[k / 2][k % 2] = hn::Zero(d);
    const float* const column = panel.data + j * panel.col_step;
    for (Index i = 0; i < panel.rows; i += float_lanes) {
      const Floats entries[2] = {hn::LoadU(d, column + i),
                                 hn::LoadU(d, column + panel.col_step + i)};
      MFSWEEP_UNROLL
      for (Index k = 0; k < 2 * float_vectors; ++k) {
        sums[k / 2][k % 2] = hn::MulAdd(
            entries[k % 2], hn::LoadU(d, y.data + i + k / 2 * y.col_step), sums[k / 2][k % 2]);
      }
    }
    MFSWEEP_UNROLL
    for (Index k = 0; k < 2 * float_vectors; ++k) {
      x.data[j + k % 2 + k / 2 * x.col_step] +=
          sign * hn::GetLane(hn::SumOfLanes(d, sums[k / 2][k % 2]));
    }
  }
}

void narrowed(float* to, std::span<const double> from, const double* factors) {
  const double* const values = from.data();
#pragma omp simd
  for (std::size_t i = 0; i < from.size(); ++i) {
    const auto value = static_cast<float>(values[i] * factors[i]);
    to[i] = std::abs(value) < 1e-15F ? 0 : value;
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

void add_panel_product(View<float> y, View<const float> panel, View<const float> x, float sign) {
  HWY_DYNAMIC_DISPATCH(panel_product)(y, panel, x, sign);
}

void add_panel_dots(View<float> x, View<const float> panel, View<const float> y, float sign) {
  HWY_DYNAMIC_DISPATCH(panel_dots)(x, panel, y, sign);
}

void narrow_products(float* to, std::span<const double> from, const double* factors) {
  HWY_DYNAMIC_DISPATCH(narrowed)(to, from, factors);
}

}  // namespace mfsweep::numeric
#endif
