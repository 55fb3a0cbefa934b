// Complex products as real ones of four times the operations: a b = a Re b + (i a) Im b.
#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::numeric {
namespace {

/// The real rows of a_0, i a_0, a_1, i a_1, …, for the columns a_k.
template <class Real>
void write_with_i_times(Input<Complex<Real>> a, View<Real> both) {
  for (Index k = 0; k < a.cols; ++k) {
    Real* const plain = &both(0, 2 * k);
    Real* const turned = &both(0, 2 * k + 1);
    for (Index i = 0; i < a.rows; ++i) {
      const Complex<Real>& entry = a(i, k);
      plain[2 * i] = turned[2 * i + 1] = entry.re;
      plain[2 * i + 1] = entry.im;
      turned[2 * i] = -entry.im;
    }
  }
}

template <class Real>
void multiply_as_real(View<Complex<Real>> c, Input<Real> both, Input<Complex<Real>> b,
                      double sign) {
  void (*multiply)(View<Real>, Input<Real>, Input<Real>) = multiply_add<Real>;
  if (sign < 0) multiply = multiply_subtract<Real>;
  if (b.row_step == 1 || b.rows == 1) return multiply(real_rows(c), both, real_rows(b));
  for (const Index part : {0, 1}) {
    multiply(real_rows(c), {&both(0, part), both.rows, b.rows, 1, 2 * both.col_step},
             parts(b, part));
  }
}

template <class Real>
void complex_multiply(View<Complex<Real>> c, Input<Complex<Real>> a, Input<Complex<Real>> b,
                      double sign) {
  constexpr Index tile = 256;  // bounds the copy
  auto storage = Matrix<Real>::unfilled(2 * std::min(tile, a.rows), 2 * std::min(tile, a.cols));
  for (Index i = 0; i < a.rows; i += tile) {
    for (Index k = 0; k < a.cols; k += tile) {
      const Index rows = std::min(tile, a.rows - i);
      const Index terms = std::min(tile, a.cols - k);
      const View<Real> both = storage.view().block(0, 0, 2 * rows, 2 * terms);
      write_with_i_times<Real>(a.block(i, k, rows, terms), both);
      multiply_as_real<Real>(c.row_range(i, rows), both, b.row_range(k, terms), sign);
    }
  }
}

template <class Real>
void complex_substitute(View<Complex<Real>> x, Input<Complex<Real>> u,
                        Input<Complex<Real>> inverse_diagonal) {
  if (x.rows == 0) return;
  auto both = Matrix<Real>::unfilled(2 * x.rows, 2);
  for (Index j = 0; j < x.cols; ++j) {
    const View<Complex<Real>> known = x.col_range(j, 1);
    if (inverse_diagonal.cols > 0) {
      write_with_i_times<Real>(known, both.view());
      std::fill_n(known.data, x.rows, Complex<Real>{});
      multiply_as_real<Real>(known, both.view(), inverse_diagonal.col_range(j, 1), 1);
    }
    const Index rest = x.cols - j - 1;
    if (rest == 0) return;
    write_with_i_times<Real>(known, both.view());
    multiply_as_real<Real>(x.col_range(j + 1, rest), both.view(), u.block(j, j + 1, 1, rest), -1);
  }
}

}  // namespace

template <RealNumber Real>
const ProductKernels<Complex<Real>>& complex_product_kernels() {
  static constexpr ProductKernels<Complex<Real>> kernels{complex_multiply<Real>,
                                                         complex_substitute<Real>};
  return kernels;
}

#define MFSWEEP_COMPLEX_KERNELS(Real) \
  template const ProductKernels<Complex<Real>>& complex_product_kernels<Real>();
MFSWEEP_FOR_EACH_REAL(MFSWEEP_COMPLEX_KERNELS)

}  // namespace mfsweep::numeric
