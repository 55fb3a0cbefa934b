#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/magnitude.hpp"

// Several vectors are held as the rows of one matrix, so that each is a lane of the kernels.
namespace mfsweep::numeric {

struct RowSize {
  Magnitude largest;
  Magnitude norm;
};

/// Vectors of any exponent, as doubles: row i stands for itself times 2^exponent[i].
template <Scalar T = double>
struct ScaledRows {
  Matrix<T> values;
  std::vector<long> exponent;

  [[nodiscard]] Magnitude scale(Index row) const {
    return Magnitude::exp2(static_cast<double>(exponent[row]));
  }
};

template <Scalar T>
ScaledRows<InDouble<T>> scaled_rows(View<const T> x);

/// The inverse of scaled_rows.
template <Scalar T>
Matrix<T> unscaled(const ScaledRows<InDouble<T>>& x);

/// The largest modulus and the 2-norm of each row. Both are NaN for a row that holds a NaN.
template <Scalar T>
std::vector<RowSize> row_sizes(View<const T> x);

/// Subtracts each row's mean from it, and returns the means as a column.
template <Scalar T>
Matrix<T> remove_row_means(View<T> x);

/// The next output of SplitMix64.
inline std::uint64_t split_mix(std::uint64_t& state) {
  std::uint64_t bits = state += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// Independent, uniform values of mean 0 and variance 1, the same in every run.
Matrix<double> random_rows(Index rows, Index cols, std::uint64_t seed);

/// The inverse of real_rows.
template <Scalar T>
Matrix<T> from_real_rows(View<const RealOf<T>> x) {
  auto rows = Matrix<T>::unfilled(x.rows / parts_of<T>, x.cols);
  copy(x, real_rows(rows.view()));
  return rows;
}

/// Like random_rows, with independent values in the real and the imaginary parts.
template <Scalar T>
Matrix<T> random_rows_of(Index rows, Index cols, std::uint64_t seed) {
  return convert<T>(
      from_real_rows<InDouble<T>>(random_rows(parts_of<T> * rows, cols, seed).view()));
}

template <class T>
Matrix<T> chosen_rows(View<const T> x, std::span<const Index> rows) {
  auto result = Matrix<T>::unfilled(std::ssize(rows), x.cols);
  for (Index j = 0; j < x.cols; ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = x(rows[i], j);
  }
  return result;
}

/// The rows of `top`, then those of `bottom`.
template <class T>
Matrix<T> stacked(Input<T> top, Input<T> bottom) {
  auto result = Matrix<T>::unfilled(top.rows + bottom.rows, top.cols);
  copy(top, result.view().row_range(0, top.rows));
  copy(bottom, result.view().row_range(top.rows, bottom.rows));
  return result;
}

/// Calls `update(to(i, j), from(i, j))` on every entry.
template <class T, class U, class Update>
void combine(View<T> to, View<U> from, Update update) {
  for (Index j = 0; j < to.cols; ++j) {
    for (Index i = 0; i < to.rows; ++i) update(to(i, j), from(i, j));
  }
}

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::RowSize;
}  // namespace mfsweep
