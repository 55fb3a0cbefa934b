#include <omp.h>

#include <numeric>
#include <span>
#include <vector>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/triangular_factors.hpp"

namespace mfsweep::numeric {
namespace {

constexpr Index lapack_panel = 16;

/// Swaps each row i with row pivots[i], in turn.
template <class T>
void swap_pivot_rows(View<T> a, std::span<const int> pivots) {
  std::vector<int> moved;
  for (int i = 0; i < std::ssize(pivots); ++i) {
    if (pivots[i] != i) moved.push_back(i);
  }
  if (moved.empty()) return;
  const double operations = 30.0 * static_cast<double>(std::ssize(moved) * a.cols);
  parallel_parts(a.cols, 8, operations, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      T* const column = &a(0, j);
      const Index ahead = j + 1 < a.cols ? a.col_step : 0;
      for (const int i : moved) {
        __builtin_prefetch(&column[ahead + pivots[i]]);
        std::swap(column[i], column[pivots[i]]);
      }
    }
  });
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

/// B ← L⁻¹ B, for the unit lower triangle of `l`. The kernels solve for rows, so B is transposed.
template <class T>
void solve_unit_lower(Input<T> l, View<T> b) {
  if constexpr (std::is_same_v<T, Big>) {  // its kernels write with any steps
    divide_by_upper(b.transposed(), l.transposed());
  } else if (l.cols > 32 && limb_count<T> > 0) {
    const Index half = (l.cols / 16 + 1) / 2 * 16;
    const Index rest = l.cols - half;
    solve_unit_lower(l.block(0, 0, half, half), b.row_range(0, half));
    multiply_subtract(b.row_range(half, rest), l.block(half, 0, rest, half), b.row_range(0, half));
    solve_unit_lower(l.block(half, half, rest, rest), b.row_range(half, rest));
  } else if (l.cols > 1) {
    Matrix<T> rows(b.transposed());
    divide_by_upper(rows.view(), l.transposed());
    copy(rows.view().transposed(), b);
  }
}

/// Applies the elimination of a factored panel to other columns of the same rows.
template <class T>
void eliminate(Input<T> panel, std::span<const int> pivots, View<T> others) {
  const Index below = panel.rows - panel.cols;
  const auto on_columns = [&](Index first, Index count) {
    const View<T> some = others.col_range(first, count);
    swap_pivot_rows(some, pivots);
    const View<T> top = some.row_range(0, panel.cols);
    solve_unit_lower(panel.row_range(0, panel.cols), top);
    multiply_subtract(some.row_range(panel.cols, below), panel.row_range(panel.cols, below), top);
  };
  // With few columns, or in Big, each step shares its work among the threads by itself.
  if (others.cols < 64 * omp_get_max_threads() || limb_count<T> == 0)
    return on_columns(0, others.cols);
  const auto terms = static_cast<double>(panel.rows * panel.cols * others.cols);
  parallel_parts(others.cols, 16, terms, on_columns);
}

/// P A = L U in place, by Toledo's recursion, which leaves nearly all the work to large products.
template <class T>
std::vector<int> recursive_lu(View<T> a, LapackShare share = LapackShare::panels) {
  if constexpr (limb_count<T> == 1) {
    if (share == LapackShare::whole || lapack::takes_whole(a.cols)) return lapack::getrf(a);
    if (a.cols <= lapack_panel) {
      const ThreadLimit one_thread(1);
      return lapack::getrf(a);
    }
  } else if (a.cols == 1) {
    return {eliminate_column(a)};
  }
  const Index left = a.cols > 16 ? (a.cols / 16 + 1) / 2 * 16 : a.cols / 2;  // whole vectors
  const Index right = a.cols - left;
  const Index below = a.rows - left;
  std::vector<int> pivots = recursive_lu(a.col_range(0, left));
  eliminate<T>(a.col_range(0, left), pivots, a.col_range(left, right));
  const std::vector<int> later = recursive_lu(a.block(left, left, below, right));
  swap_pivot_rows(a.block(left, 0, below, left), later);
  for (const int pivot : later) pivots.push_back(pivot + static_cast<int>(left));
  return pivots;
}

/// The same factors, with no work on the zeros above and below the local blocks. Returns the row
/// of A that each row of L U stands for.
template <class T>
std::vector<Index> blockwise_lu(View<T> a, std::span<const LocalBlock> local_blocks,
                                LapackShare share) {
  std::vector<Index> order(a.rows);
  std::iota(order.begin(), order.end(), 0);
  const auto note_swaps = [&](Index first_row, std::span<const int> pivots) {
    swap_pivot_rows(View<Index>{order.data() + first_row, a.rows - first_row, 1, 1, 0}, pivots);
  };
  Index local = 0;
  for (const LocalBlock& block : local_blocks) local += block.cols;
  const Index shared = a.cols - local;

  std::vector<int> to_top;  // the pivot row of each local column
  for (const auto& [first_row, rows, cols] : local_blocks) {
    const View<T> panel = a.block(first_row, std::ssize(to_top), rows, cols);
    const std::vector<int> pivots = recursive_lu(panel, share);
    eliminate<T>(panel, pivots, a.block(first_row, local, rows, shared));
    note_swaps(first_row, pivots);
    for (Index i = 0; i < cols; ++i) to_top.push_back(static_cast<int>(first_row + i));
  }
  swap_pivot_rows(a, to_top);
  note_swaps(0, to_top);
  if (shared == 0) return order;

  const std::vector<int> pivots = recursive_lu(a.block(local, local, shared, shared), share);
  swap_pivot_rows(a.block(local, 0, shared, local), pivots);
  note_swaps(local, pivots);
  return order;
}

template <class T>
class LuFactors final : public TriangularFactors<T> {
 public:
  LuFactors(Matrix<T> lu, std::vector<Index> order)
      : TriangularFactors<T>(std::move(lu), TriangularFactors<T>::Form::lower_upper),
        order_(std::move(order)) {}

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
std::unique_ptr<Factors<T>> factor_lu(Matrix<T> a, std::span<const LocalBlock> local_blocks,
                                      LapackShare share) {
  std::vector<Index> order = blockwise_lu(a.view(), local_blocks, share);
  return std::make_unique<LuFactors<T>>(std::move(a), std::move(order));
}

#define MFSWEEP_LU(T)                                                                       \
  template std::unique_ptr<Factors<T>> factor_lu<T>(Matrix<T>, std::span<const LocalBlock>, \
                                                    LapackShare);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_LU)

}  // namespace mfsweep::numeric
