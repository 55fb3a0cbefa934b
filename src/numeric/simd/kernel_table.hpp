#pragma once

#include <tuple>

#include "numeric/arithmetic/real.hpp"
#include "numeric/simd/kernels.hpp"

// The single-threaded kernels behind kernels.hpp.
namespace mfsweep::numeric {

/// About how many double operations one of a T takes, by its limbs. It only decides on threads.
template <class T>
constexpr double operation_weight = std::array{500.0, 1.0, 8.0, 30.0, 80.0}[limb_count<T>] *
                                    (is_complex<T> ? 4 : 1);

/// The widest triangle that `substitute` takes.
inline constexpr Index substitution_width = 16;

template <class T>
struct ProductKernels {
  /// C += sign A B, with sign = ±1.
  void (*multiply)(View<T> c, Input<T> a, Input<T> b, double sign);
  void (*substitute)(View<T> x, Input<T> u, Input<T> inverse_diagonal);
};

template <template <class> class Kernels>
using SimdTable =
    std::tuple<Kernels<double>, Kernels<Limbs<2>>, Kernels<Limbs<3>>, Kernels<Limbs<4>>>;

template <class... Real>
using RealAndComplexKernels = std::tuple<ProductKernels<Real>..., ProductKernels<Complex<Real>>...>;
using SimdProductKernels = RealAndComplexKernels<double, Limbs<2>, Limbs<3>, Limbs<4>>;

const SimdProductKernels& simd_product_kernels();

extern const ProductKernels<Big> big_product_kernels;

/// Complex kernels made of real products, for Big and for processors without vectors.
template <RealNumber Real>
const ProductKernels<Complex<Real>>& complex_product_kernels();

/// Sets `to` to the product of a row and a column, rounded once.
void big_dot(Big& to, View<const Big> row, View<const Big> column);

/// C += sign A B in Big, on the OpenMP team. An entry is as accurate as a dot product, whatever the
/// exponents, and its bits depend only on its own row of A and column of B.
void big_multiply(View<Big> c, Input<Big> a, Input<Big> b, double sign);

/// The working memory of big_multiply, for matrices of up to `size` rows and columns.
double big_product_bytes(const Rung& rung, double size);

}  // namespace mfsweep::numeric
