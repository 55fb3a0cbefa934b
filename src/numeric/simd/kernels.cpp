#include "numeric/simd/kernels.hpp"

#include <array>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::numeric {
namespace {

template <class T>
const ProductKernels<T>& product_kernels() {
  if constexpr (limb_count<T> != 0) {
    return std::get<ProductKernels<T>>(simd_product_kernels());
  } else if constexpr (is_complex<T>) {
    return complex_product_kernels<Big>();
  } else {
    return big_product_kernels;
  }
}

template <class T>
void multiply_on_team(View<T> c, Input<T> a, Input<T> b, double sign) {
  if (c.rows == 0 || c.cols == 0 || a.cols == 0) return;
  const auto multiply = product_kernels<T>().multiply;
  if (limb_count<T> == 0) return multiply(c, a, b, sign);  // its team shares the working memory
  const double operations = 2 * operation_weight<T> * c.rows * c.cols * a.cols;
  if (c.cols >= c.rows) {
    parallel_parts(c.cols, 8, operations, [&](Index first, Index count) {
      multiply(c.col_range(first, count), a, b.col_range(first, count), sign);
    });
  } else {
    parallel_parts(c.rows, 8, operations, [&](Index first, Index count) {
      multiply(c.row_range(first, count), a.row_range(first, count), b, sign);
    });
  }
}

}  // namespace

template <Scalar T>
void multiply_add(View<T> c, Input<T> a, Input<T> b) {
  multiply_on_team(c, a, b, 1);
}

template <Scalar T>
void multiply_subtract(View<T> c, Input<T> a, Input<T> b) {
  multiply_on_team(c, a, b, -1);
}

template <Scalar T>
void divide_by_upper(View<T> x, Input<T> u, Input<T> inverse_diagonal) {
  const Index n = x.cols;
  constexpr Index width = limb_count<T> == 0 ? 4 : substitution_width;
  if (n <= width) {
    const auto substitute = product_kernels<T>().substitute;
    parallel_parts(x.rows, 8, operation_weight<T> * x.rows * n * n, [&](Index first, Index count) {
      substitute(x.row_range(first, count), u, inverse_diagonal);
    });
    return;
  }
  const Index half = (n / width + 1) / 2 * width;
  const auto divide = [&](Index first, Index count) {
    divide_by_upper(
        x.col_range(first, count), u.block(first, first, count, count),
        inverse_diagonal.cols > 0 ? inverse_diagonal.col_range(first, count) : inverse_diagonal);
  };
  divide(0, half);
  multiply_subtract(x.col_range(half, n - half), x.col_range(0, half),
                    u.block(0, half, half, n - half));
  divide(half, n - half);
}

#define MFSWEEP_KERNELS(T)                                         \
  template void multiply_add<T>(View<T>, Input<T>, Input<T>);      \
  template void multiply_subtract<T>(View<T>, Input<T>, Input<T>); \
  template void divide_by_upper<T>(View<T>, Input<T>, Input<T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_KERNELS)

}  // namespace mfsweep::numeric
