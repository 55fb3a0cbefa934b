// The small kernels for any number of digits, on Arb's dot product, which rounds once for a sum.
#include "numeric/arithmetic/arb.hpp"
#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::numeric {
namespace {

/// c(i, j) ± the product of row i of a and column j of b.
void add_dot(Big& entry, View<const Big> a, Index i, View<const Big> b, Index j, bool subtract) {
  arb_approx_dot(ball(entry), ball(entry), static_cast<int>(subtract), ball(a(i, 0)), a.col_step,
                 ball(b(0, j)), b.row_step, a.cols, Big::bits());
}

void big_substitute(View<Big> x, Input<Big> u, Input<Big> inverse_diagonal) {
  for (Index i = 0; i < x.rows; ++i) {
    for (Index j = 0; j < x.cols; ++j) {
      if (j > 0) add_dot(x(i, j), x.col_range(0, j), i, u, j, true);
      if (inverse_diagonal.cols > 0) x(i, j) *= inverse_diagonal(0, j);
    }
  }
}

}  // namespace

const ProductKernels<Big> big_product_kernels{big_multiply, big_substitute};

void big_dot(Big& to, View<const Big> row, View<const Big> column) {
  arf_zero(midpoint(to));
  add_dot(to, row, 0, column, 0, false);
}

}  // namespace mfsweep::numeric
