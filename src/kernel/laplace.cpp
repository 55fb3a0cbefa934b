#include "kernel/laplace.hpp"

#include <set>
#include <vector>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/digits/fixed_lanes.hpp"

namespace mfsweep::kernel {
namespace {

using numeric::FixedLanes;

template <bool Flux>
void fill_by_arb(View<Big> out, Input<Big> targets, Input<Big> sources, Input<Big> minus) {
  Matrix<Big> offset(1, 2);
  const View<const Big> column = offset.view().transposed();
  Big square;
  for (Index l = 0; l < out.cols; ++l) {
    for (Index p = 0; p < out.rows; ++p) {
      for (const Index axis : {0, 1}) {
        offset(0, axis) = targets(p, axis);
        offset(0, axis) -= sources(l, axis);
      }
      numeric::big_dot(square, offset.view(), column);
      Big& entry = out(p, l);
      if constexpr (Flux) {
        numeric::big_dot(entry, targets.block(p, 2, 1, 2), column);
        entry /= square;
      } else {
        entry = log(square);
      }
      if (minus.rows > 0) entry -= minus(p, 0);
    }
  }
}

/// Fixed point takes lengths in units of 2 to this power. It is a multiple of 4, so that most
/// sources of a curve share it.
long scale_of_source(Input<Big> source) {
  const double size = std::max(log10_abs(source(0, 0)), log10_abs(source(0, 1))) * std::log2(10.0);
  return std::abs(size) < 1e5 ? 4 * std::lround((size + 1) / 4) : 0;
}

/// Fills the columns of those sources that have this scale. Coordinates under 2^9 keep all values
/// in range.
template <bool Flux>
void fill_in_fixed_point(View<Big> out, Input<Big> targets, Input<Big> sources, Input<Big> minus,
                         std::span<const long> scales, long scale) {
  constexpr long length_bits = 9;
  const long out_scale = Flux ? -scale : 0;
  const FixedLanes source_x(sources.col_range(0, 1), scale, length_bits);
  const FixedLanes source_y(sources.col_range(1, 1), scale, length_bits);
  for (Index first = 0; first < out.rows; first += FixedLanes::size) {
    const Index rows = std::min(FixedLanes::size, out.rows - first);
    const auto column = [&](Input<Big> all, Index j, bool wanted = true) {
      return wanted ? all.block(first, j, rows, 1) : Input<Big>{};
    };
    const FixedLanes x(column(targets, 0), scale, length_bits);
    const FixedLanes y(column(targets, 1), scale, length_bits);
    FixedLanes normal_x(column(targets, 2, Flux), 0, length_bits);
    const FixedLanes normal_y(column(targets, 3, Flux), 0, length_bits);
    lose_lanes_under(normal_x, normal_y, 0x1p-8);
    const Input<Big> own_minus = column(minus, 0, minus.rows > 0);
    const FixedLanes offset(own_minus, out_scale, FixedLanes::range_bits - 1);
    for (Index l = 0; l < out.cols; ++l) {
      if (scales[l] != scale) continue;
      const FixedLanes dx = x - source_x.repeated(l);
      const FixedLanes dy = y - source_y.repeated(l);
      const FixedLanes square = sum_of_products(dx, dx, dy, dy);
      FixedLanes values = Flux ? sum_of_products(normal_x, dx, normal_y, dy) / square
                               : logarithm(square, 2 * scale);
      const View<Big> entries = out.block(first, l, rows, 1);
      const auto lost = minus.rows > 0 ? (values - offset).write(entries, out_scale)
                                       : values.write(entries, out_scale);
      for (Index p = 0; p < rows; ++p) {
        if (!lost[p]) continue;
        fill_by_arb<Flux>(entries.row_range(p, 1), targets.row_range(first + p, 1),
                          sources.row_range(l, 1),
                          minus.rows > 0 ? own_minus.row_range(p, 1) : minus);
      }
    }
  }
}

template <bool Flux>
void big_fill(View<Big> out, Input<Big> targets, Input<Big> sources, Input<Big> minus) {
  if (!FixedLanes::is_available()) return fill_by_arb<Flux>(out, targets, sources, minus);
  for (Index first = 0; first < out.cols; first += FixedLanes::size) {
    const Input<Big> batch = sources.row_range(first, std::min(FixedLanes::size, out.cols - first));
    std::vector<long> scales;
    for (Index l = 0; l < batch.rows; ++l) scales.push_back(scale_of_source(batch.row_range(l, 1)));
    for (const long scale : std::set(scales.begin(), scales.end())) {
      fill_in_fixed_point<Flux>(out.col_range(first, batch.rows), targets, batch, minus, scales,
                                scale);
    }
  }
}

template <class Real>
FieldKernels<Real> field_kernels() {
  if constexpr (limb_count<Real> == 0) {
    return {big_fill<true>, big_fill<false>};
  } else {
    return std::get<FieldKernels<Real>>(simd_field_kernels());
  }
}

template <class Real>
void fill_in_parallel(typename FieldKernels<Real>::Fill fill, View<Real> out, Input<Real> targets,
                      Input<Real> sources, Input<Real> minus) {
  const double operations = 20 * numeric::operation_weight<Real> * out.rows * out.cols;
  numeric::parallel_parts(out.cols, 1, operations, [&](Index first, Index count) {
    fill(out.col_range(first, count), targets, sources.row_range(first, count), minus);
  });
}

}  // namespace

template <RealNumber Real>
void fill_flux(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus) {
  fill_in_parallel(field_kernels<Real>().flux, out, targets, sources, minus);
}

template <RealNumber Real>
void fill_log_distance(View<Real> out, Input<Real> targets, Input<Real> sources,
                       Input<Real> minus) {
  fill_in_parallel(field_kernels<Real>().log_distance, out, targets, sources, minus);
}

Matrix<double> inverse_distance_sums(View<const double> targets, View<const double> sources) {
  auto sums = Matrix<double>::unfilled(targets.rows, 3);
  const double operations = 20.0 * static_cast<double>(targets.rows * sources.rows);
  numeric::parallel_parts(targets.rows, 8, operations, [&](Index first, Index count) {
    simd_inverse_distance_sums(sums.view().row_range(first, count), targets.row_range(first, count),
                               sources);
  });
  return sums;
}

#define MFSWEEP_FIELD_KERNELS(Real)                                                 \
  template void fill_flux<Real>(View<Real>, Input<Real>, Input<Real>, Input<Real>); \
  template void fill_log_distance<Real>(View<Real>, Input<Real>, Input<Real>, Input<Real>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_FIELD_KERNELS)

}  // namespace mfsweep::kernel
