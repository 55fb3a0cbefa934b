#include <numeric>
#include <span>
#include <vector>

#include "numeric/linalg/constant_views.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/triangular_factors.hpp"

namespace mfsweep::numeric {
namespace {

template <class T>
void swap_pivot_rows(View<T> a, std::span<const int> pivots) {
  for (Index j = 0; j < a.cols; ++j) {
    for (Index i = 0; i < std::ssize(pivots); ++i) std::swap(a(i, j), a(pivots[i], j));
  }
}

/// As in LAPACK, |Re| + |Im| stands for a modulus.
template <class T>
RealOf<T> pivot_size(const T& x) {
  if constexpr (is_complex<T>) {
    return abs(x.re) + abs(x.im);
  } else {
    return abs(x);
  }
}

template <class T>
int eliminate_column(View<T> a) {
  Index pivot = 0;
  RealOf<T> largest = pivot_size(a(0, 0));
  for (Index i = 1; i < a.rows; ++i) {
    if (RealOf<T> size = pivot_size(a(i, 0)); largest < size) {
      pivot = i;
      largest = std::move(size);
    }
  }
  std::swap(a(0, 0), a(pivot, 0));
  if (a(0, 0) != T(0.0)) {
    const T inverse = T(1.0) / a(0, 0);
    divide_by_upper(a.row_range(1, a.rows - 1), a.row_range(0, 1), repeated(inverse, 1, 1));
  }
  return static_cast<int>(pivot);
}

/// Toledo's recursion, which leaves nearly all the work to large products.
template <class T>
void recursive_lu(View<T> a, std::span<int> pivots) {
  if (a.cols == 1) {
    pivots[0] = eliminate_column(a);
    return;
  }
  const Index left = a.cols > 16 ? a.cols / 16 * 8 : a.cols / 2;  // whole vectors
  const Index right = a.cols - left;
  const Index below = a.rows - left;
  recursive_lu(a.col_range(0, left), pivots.first(left));
  swap_pivot_rows(a.col_range(left, right), pivots.first(left));

  const View<T> u12 = a.block(0, left, left, right);
  const View<T> l11 = a.block(0, 0, left, left);
  if constexpr (std::is_same_v<T, Big>) {  // its kernels write with any steps
    divide_by_upper(u12.transposed(), l11.transposed());
  } else if (left > 1) {
    Matrix<T> rows(u12.transposed());
    divide_by_upper(rows.view(), l11.transposed());
    copy(rows.view().transposed(), u12);
  }
  const View<T> l21 = a.block(left, 0, below, left);
  multiply_subtract(a.block(left, left, below, right), l21, u12);

  recursive_lu(a.block(left, left, below, right), pivots.last(right));
  swap_pivot_rows(l21, pivots.last(right));
  for (int& pivot : pivots.last(right)) pivot += static_cast<int>(left);
}

template <class T>
class LuFactors final : public TriangularFactors<T> {
 public:
  LuFactors(Matrix<T> lu, std::span<const int> pivots)
      : TriangularFactors<T>(std::move(lu), TriangularFactors<T>::Form::lower_upper),
        order_(pivots.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (std::size_t i = 0; i < pivots.size(); ++i) std::swap(order_[i], order_[pivots[i]]);
  }

  [[nodiscard]] Matrix<T> project(View<const T> b) const override {
    auto permuted = Matrix<T>::unfilled(b.rows, b.cols);
    for (Index j = 0; j < b.cols; ++j) {
      copy(b.col_range(order_[j], 1), permuted.view().col_range(j, 1));
    }
    return permuted;
  }

 private:
  std::vector<Index> order_;
};

}  // namespace

template <Scalar T>
std::unique_ptr<Factors<T>> factor_lu(Matrix<T> a) {
  std::vector<int> pivots(a.cols());
  if constexpr (limb_count<T> == 1) {
    pivots = lapack::getrf(a.view());
  } else {
    recursive_lu(a.view(), std::span(pivots));
  }
  return std::make_unique<LuFactors<T>>(std::move(a), pivots);
}

#define MFSWEEP_LU(T) template std::unique_ptr<Factors<T>> factor_lu<T>(Matrix<T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_LU)

}  // namespace mfsweep::numeric
