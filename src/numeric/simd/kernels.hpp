#pragma once

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/matrix.hpp"

// The inner loops, for every number type. Doubles and limbs run on the best SIMD target of the
// processor. The rows of an output are contiguous, and are the vector lanes: a row's bits depend
// neither on the other rows nor on the threads.
namespace mfsweep::numeric {

/// The doubles in one vector of that target.
Index simd_lanes();

/// C += A B. The inputs may have any steps.
template <Scalar T>
void multiply_add(View<T> c, Input<T> a, Input<T> b);

/// C −= A B.
template <Scalar T>
void multiply_subtract(View<T> c, Input<T> a, Input<T> b);

template <Scalar T>
Matrix<T> product(Input<T> a, Input<T> b) {
  Matrix<T> c(a.rows, b.cols);
  multiply_add(c.view(), a, b);
  return c;
}

// The products of a complex A and a real B.

template <RealNumber Real>
void multiply_add(View<Complex<Real>> c, Input<Complex<Real>> a, Input<Real> b) {
  if (a.row_step != 1 && a.rows > 1) return multiply_add(c, Matrix<Complex<Real>>(a).view(), b);
  multiply_add(real_rows(c), real_rows(a), b);
}

template <Scalar T>
requires is_complex<T> Matrix<T> product(Input<T> a, Input<RealOf<T>> b) {
  Matrix<T> c(a.rows, b.cols);
  multiply_add(c.view(), a, b);
  return c;
}

/// X ← X U⁻¹, for the upper triangle of `u`. The row `inverse_diagonal` stands for its diagonal;
/// if that has no columns, the diagonal is 1.
template <Scalar T>
void divide_by_upper(View<T> x, Input<T> u, Input<T> inverse_diagonal = {});

/// X ← X L⁻¹, for the lower triangle of `l`, with `inverse_diagonal` as in divide_by_upper.
template <Scalar T>
void divide_by_lower(View<T> x, Input<T> l, Input<T> inverse_diagonal = {}) {
  divide_by_upper(x.reversed_cols(), l.reversed(),
                  inverse_diagonal.cols > 0 ? inverse_diagonal.reversed_cols() : inverse_diagonal);
}

}  // namespace mfsweep::numeric
