#include "numeric/linalg/singular_values.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"
#include "support/cancel.hpp"

// LAPACK's SVD of A rounded to double gives the k leading singular values, and their vectors U and
// V. Wedderburn's rank reduction, made in A's own arithmetic, then removes them:
//
//     A ← A − A V (Uᴴ A V)⁻¹ Uᴴ A.
//
// In orthonormal bases that start with U and V, A has a leading block C = Uᴴ A V, and the two
// blocks beside C are of the size ε σ_1, where ε is double's roundoff. So A = L diag(C, S) R, where
// S is the Schur complement, and L and R are within ε σ_1 / σ_k of I. Such factors change each
// singular value by that share of itself, however small it is. The reduced matrix is diag(0, S) in
// those bases.
namespace mfsweep::numeric {
namespace {

/// The matrix over 2^exponent, in double.
template <class T>
Matrix<InDouble<T>> rounded_in_unit(View<const T> a, long exponent) {
  ScaledRows<InDouble<T>> scaled = scaled_rows(a);
  const View<double> entries = real_rows(scaled.values.view());
  for (Index j = 0; j < entries.cols; ++j) {
    for (Index i = 0; i < entries.rows; ++i) {
      entries(i, j) =
          std::ldexp(entries(i, j), static_cast<int>(scaled.exponent[i / parts_of<T>] - exponent));
    }
  }
  return std::move(scaled.values);
}

template <class T>
void remove_leading_part(Matrix<T>& a, const lapack::Svd<InDouble<T>>& svd, Index count) {
  const auto adjoint = [](View<const InDouble<T>> x) {
    return convert<T>(Conjugate<InDouble<T>>(x).adjoint());
  };
  const Matrix<T> v = adjoint(svd.vt.view().row_range(0, count));
  const Matrix<T> rows = product<T>(adjoint(svd.u.view().col_range(0, count)).view(), a.view());
  const Matrix<T> solved =
      factor_lu(product<T>(rows.view(), v.view()))->solve(rows.view().transposed());
  multiply_subtract(a.view(), product<T>(a.view(), v.view()).view(), solved.view().transposed());
}

template <class T>
std::vector<Magnitude> singular_values_in_steps(Matrix<T> a) {
  std::vector<Magnitude> found;
  while (std::ssize(found) < a.cols()) {
    support::stop_if_cancelled();
    Magnitude largest;
    for (const RowSize& row : row_sizes<T>(a.view())) largest = larger(largest, row.largest);
    if (largest.is_zero()) break;
    const long exponent = std::lround(largest.log10() * std::log2(10.0));
    const auto svd = lapack::gesdd(rounded_in_unit<T>(a.view(), exponent).view());
    const double least = svd.sigma.front() * std::pow(10.0, -decades_per_step);
    Index count = 0;
    for (; std::ssize(found) < a.cols() && svd.sigma[count] >= least; ++count)
      found.push_back(Magnitude::exp2(static_cast<double>(exponent)) * svd.sigma[count]);
    if (std::ssize(found) < a.cols()) remove_leading_part(a, svd, count);
  }
  found.resize(a.cols());
  std::ranges::sort(found, std::greater{});  // a step may end between two equal values
  return found;
}

}  // namespace

template <Scalar T>
std::vector<Magnitude> singular_values(View<const T> a) {
  if constexpr (limb_count<T> == 1) {
    if (a.cols == 0) return {};
    const std::vector<double> sigma =
        lapack::gesdd(Matrix<T>(a).view(), lapack::Vectors::left_out).sigma;
    return {sigma.begin(), sigma.end()};
  } else {
    return singular_values_in_steps(Matrix<T>(a));
  }
}

#define MFSWEEP_SINGULAR_VALUES(T) \
  template std::vector<Magnitude> singular_values<T>(View<const T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_SINGULAR_VALUES)

}  // namespace mfsweep::numeric
