#pragma once

#include "numeric/arithmetic/matrix.hpp"

// Matrices that repeat a number, a row or a column. They are views, and take no memory.
namespace mfsweep::numeric {

/// Every entry is `value`, which must outlive the view.
template <class T>
View<const T> repeated(const T& value, Index rows, Index cols) {
  return {&value, rows, cols, 0, 0};
}

template <class T>
void repeated(const T&& value, Index rows, Index cols) = delete;

template <class T>
View<const T> ones(Index rows, Index cols) {
  static const T one = 1.0;
  return repeated(one, rows, cols);
}

/// Every column is the first column of x.
template <class T>
View<const T> repeated_column(View<const T> x, Index cols) {
  return {x.data, x.rows, cols, x.row_step, 0};
}

/// Every row is the first row of x.
template <class T>
View<const T> repeated_row(View<const T> x, Index rows) {
  return {x.data, rows, x.cols, 0, x.col_step};
}

}  // namespace mfsweep::numeric
