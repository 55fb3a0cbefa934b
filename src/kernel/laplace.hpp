#pragma once

#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::kernel {

// A set of points is a matrix with a row for each. Its columns are x and y, and for `fill_flux`'s
// targets also the normal's x and y. `minus` is empty, or a column to subtract from every column.

/// The slope of ln |z − s_l| along n_p: out(p, l) = Re(n_p / (z_p − s_l)) − minus(p).
template <RealNumber Real>
void fill_flux(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus = {});

/// out(p, l) = ln |z_p − s_l|² − minus(p).
template <RealNumber Real>
void fill_log_distance(View<Real> out, Input<Real> targets, Input<Real> sources,
                       Input<Real> minus = {});

/// A targets × 3 matrix: Σ 1/r² and Σ 1/r⁴ over the sources, or up to a quarter more, and the
/// least r².
Matrix<double> inverse_distance_sums(View<const double> targets, View<const double> sources);

// The SIMD kernels behind the functions above, from laplace_simd.cpp. Each runs on one thread.

template <class Real>
struct FieldKernels {
  using Fill = void (*)(View<Real> out, Input<Real> targets, Input<Real> sources,
                        Input<Real> minus);
  Fill flux;
  Fill log_distance;
};

const numeric::SimdTable<FieldKernels>& simd_field_kernels();
void simd_inverse_distance_sums(View<double> sums, View<const double> targets,
                                View<const double> sources);

}  // namespace mfsweep::kernel
