#pragma once

#include "numeric/matrix.hpp"
#include "numeric/real.hpp"

// The inner loops, for every number type. Doubles and limbs run on the best SIMD target of the
// processor. The rows of an output are contiguous, and are the vector lanes: a row's bits depend
// neither on the other rows nor on the threads.
namespace mfsweep {

/// C += A B. The inputs may have any steps.
template <RealNumber Real>
void multiply_add(View<Real> c, Input<Real> a, Input<Real> b);

/// C −= A B.
template <RealNumber Real>
void multiply_subtract(View<Real> c, Input<Real> a, Input<Real> b);

template <RealNumber Real>
Matrix<Real> product(Input<Real> a, Input<Real> b) {
  Matrix<Real> c(a.rows, b.cols);
  multiply_add(c.view(), a, b);
  return c;
}

/// X ← X U⁻¹, for the upper triangle of `u`. The row `inverse_diagonal` stands for its diagonal;
/// if that has no columns, the diagonal is 1.
template <RealNumber Real>
void divide_by_upper(View<Real> x, Input<Real> u, Input<Real> inverse_diagonal = {});

/// The same for the lower triangle.
template <RealNumber Real>
void divide_by_lower(View<Real> x, Input<Real> l, Input<Real> inverse_diagonal = {}) {
  divide_by_upper(x.reversed_cols(), l.reversed(),
                  inverse_diagonal.cols > 0 ? inverse_diagonal.reversed_cols() : inverse_diagonal);
}

// A set of points is a matrix with a row for each. Its columns are x and y, and for `fill_flux`'s
// targets also the normal's x and y. `minus` is empty, or a column to subtract from every column.

/// out(p, l) = Re(n_p / (z_p − s_l)) − minus(p).
template <RealNumber Real>
void fill_flux(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus = {});

/// out(p, l) = ln |z_p − s_l|² − minus(p).
template <RealNumber Real>
void fill_log_distance(View<Real> out, Input<Real> targets, Input<Real> sources,
                       Input<Real> minus = {});

/// How near sources come to targets: the largest sums over the sources, of any target, or a little
/// more.
struct Closeness {
  double inverse_squares = 0;  ///< Σ 1/r²
  double inverse_fourths = 0;  ///< Σ 1/r⁴
};
Closeness closeness(View<const double> targets, View<const double> sources);

}  // namespace mfsweep
