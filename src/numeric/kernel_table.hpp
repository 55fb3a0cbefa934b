#pragma once

#include <tuple>

#include "numeric/kernels.hpp"

// The single-threaded kernels behind kernels.hpp.
namespace mfsweep {

/// The widest triangle that `substitute` takes.
inline constexpr Index substitution_width = 16;

template <class Real>
struct ProductKernels {
  /// C += sign A B, with sign = ±1.
  void (*multiply)(View<Real> c, Input<Real> a, Input<Real> b, double sign);
  void (*substitute)(View<Real> x, Input<Real> u, Input<Real> inverse_diagonal);
};

template <class Real>
struct FieldKernels {
  using Fill = void (*)(View<Real> out, Input<Real> targets, Input<Real> sources,
                        Input<Real> minus);
  Fill flux;
  Fill log_distance;
};

template <template <class> class Kernels>
using SimdTable =
    std::tuple<Kernels<double>, Kernels<Limbs<2>>, Kernels<Limbs<3>>, Kernels<Limbs<4>>>;

const SimdTable<ProductKernels>& simd_product_kernels();
const SimdTable<FieldKernels>& simd_field_kernels();
Closeness simd_closeness(View<const double> targets, View<const double> sources);

extern const ProductKernels<Big> big_product_kernels;
extern const FieldKernels<Big> big_field_kernels;

}  // namespace mfsweep
