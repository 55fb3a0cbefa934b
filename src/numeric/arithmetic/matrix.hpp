#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <type_traits>
#include <utility>

#include "numeric/arithmetic/memory.hpp"

namespace mfsweep::numeric {

using Index = std::ptrdiff_t;

#ifdef MFSWEEP_CHECK_BOUNDS
inline constexpr bool checks_bounds = true;
#else
inline constexpr bool checks_bounds = false;
#endif

/// In debug and sanitizer builds, aborts unless the block at (i, j) lies inside rows × cols.
inline void check_bounds(Index i, Index j, Index height, Index width, Index rows, Index cols) {
  if constexpr (checks_bounds) {
    if (std::min({i, j, height, width}) >= 0 && i + height <= rows && j + width <= cols) return;
    std::fprintf(stderr, "out of bounds: %td x %td at (%td, %td) of %td x %td\n", height, width, i,
                 j, rows, cols);
    std::abort();
  }
}

/// A matrix that does not own its entries. Entry (i, j) is data[i × row_step + j × col_step]. The
/// steps may be negative or 0, so a transposed or reversed matrix is a view too.
template <class T>
struct View {
  T* data = nullptr;
  Index rows = 0;
  Index cols = 0;
  Index row_step = 1;
  Index col_step = 0;

  T& operator()(Index i, Index j) const {
    check_bounds(i, j, 1, 1, rows, cols);
    return data[i * row_step + j * col_step];
  }

  [[nodiscard]] View block(Index i, Index j, Index height, Index width) const {
    check_bounds(i, j, height, width, rows, cols);
    return {data + i * row_step + j * col_step, height, width, row_step, col_step};
  }
  [[nodiscard]] View row_range(Index i, Index height) const { return block(i, 0, height, cols); }
  [[nodiscard]] View col_range(Index j, Index width) const { return block(0, j, rows, width); }
  [[nodiscard]] View transposed() const { return {data, cols, rows, col_step, row_step}; }
  [[nodiscard]] View reversed_cols() const {
    return {data + (cols - 1) * col_step, rows, cols, row_step, -col_step};
  }
  [[nodiscard]] View reversed() const {
    return reversed_cols().transposed().reversed_cols().transposed();
  }

  operator View<const T>() const {  // NOLINT(google-explicit-constructor): as T* to const T*
    return {data, rows, cols, row_step, col_step};
  }
};

/// A read-only argument whose type is deduced from the other arguments.
template <class T>
using Input = std::type_identity_t<View<const T>>;

template <class T>
void copy(Input<T> from, View<T> to) {
  for (Index j = 0; j < from.cols; ++j) {
    if (from.row_step == 1 && to.row_step == 1 && from.rows > 32) {
      std::copy_n(&from(0, j), from.rows, &to(0, j));
    } else {
      for (Index i = 0; i < from.rows; ++i) to(i, j) = from(i, j);
    }
  }
}

/// A column-major matrix, filled with zeros at first.
template <class T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index cols) : Matrix(rows, cols, true) {}
  explicit Matrix(View<const T> values) : Matrix(values.rows, values.cols, false) {
    copy(values, view_);
  }
  /// For a matrix that is about to be overwritten.
  static Matrix unfilled(Index rows, Index cols) { return Matrix(rows, cols, false); }

  Matrix(Matrix&& other) noexcept : view_(std::exchange(other.view_, {})) {}
  Matrix& operator=(Matrix&& other) noexcept {
    std::swap(view_, other.view_);
    return *this;
  }
  // Inlined, this and the allocation would be a large part of all the code that is compiled.
  [[gnu::noinline]] ~Matrix() {
    std::destroy_n(view_.data, view_.cols * view_.col_step);
    release_aligned(view_.data);
  }

  [[nodiscard]] Index rows() const { return view_.rows; }
  [[nodiscard]] Index cols() const { return view_.cols; }
  T& operator()(Index i, Index j) {
    check_bounds(i, j, 1, 1, rows(), cols());
    return view_.data[i + j * view_.col_step];
  }
  const T& operator()(Index i, Index j) const {
    check_bounds(i, j, 1, 1, rows(), cols());
    return view_.data[i + j * view_.col_step];
  }
  [[nodiscard]] View<T> view() { return view_; }
  [[nodiscard]] View<const T> view() const { return view_; }
  [[nodiscard]] Matrix clone() const { return Matrix(view()); }

 private:
  [[gnu::noinline]] Matrix(Index rows, Index cols, bool zeroed) {
    // Long columns start on a cache line, an odd number of lines apart, so that the entries of a
    // row fall in different cache sets.
    const Index step = rows <= 96 ? std::max<Index>(rows, 1) : ((rows + 7) / 8 | 1) * 8;
    T* data = static_cast<T*>(allocate_aligned(sizeof(T) * step * cols));
    if (zeroed || !std::is_trivially_copyable_v<T>) {
      std::uninitialized_value_construct_n(data, step * cols);
    }
    view_ = {data, rows, cols, 1, step};
  }

  View<T> view_;
};

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::Index;
using numeric::Input;
using numeric::Matrix;
using numeric::View;
}  // namespace mfsweep
