// The measures of the currents themselves.

#include <numeric>
#include <utility>

#include "solve/measures/equal_unknowns.hpp"
#include "solve/measures/measures.hpp"

namespace mfsweep::solve {
namespace {

/// Σ |x_l − x_{l−1}|² / 4 Σ |x_l|² for each row, where l is cyclic within each column block.
template <class T>
std::vector<double> oscillations(const Matrix<T>& swings,
                                 std::span<const model::ColumnBlock> blocks) {
  const View<const double> parts = real_rows(swings.view());
  std::vector<double> scales;  // keep the squares in range
  for (const RowSize& size : row_sizes<T>(swings.view()))
    scales.insert(scales.end(), parts_of<T>, (1 / size.largest).value());
  std::vector<double> steps(parts.rows);
  std::vector<double> squares(parts.rows);
  for (const auto& block : blocks) {
    const Index end = block.first + block.size;
    for (Index l = block.first, before = end - 1; l < end; before = l++) {
      const double* const here = &parts(0, l);
      const double* const there = &parts(0, before);
#pragma omp simd
      for (Index i = 0; i < parts.rows; ++i) {
        const double value = here[i] * scales[i];
        const double step = value - there[i] * scales[i];
        steps[i] += step * step;
        squares[i] += value * value;
      }
    }
  }
  std::vector<double> ratios;
  for (Index i = 0; i < parts.rows; i += parts_of<T>) {
    ratios.push_back(std::reduce(&steps[i], &steps[i] + parts_of<T>) /
                     (4 * std::reduce(&squares[i], &squares[i] + parts_of<T>)));
  }
  return ratios;
}

/// `currents` and `swing` are rows; the swing may have any scale.
template <class T>
void keep_currents(View<const T> currents, View<const InDouble<T>> swing,
                   const CurrentEstimates& estimates, CellResult& result) {
  double largest = 0;
  for (Index l = 0; l < swing.cols; ++l)
    largest = std::max(largest, std::hypot(numeric::real(swing(0, l)), numeric::imag(swing(0, l))));
  for (Index part = 0; part < parts_of<T>; ++part) {
    for (Index l = 0; l < swing.cols; ++l) {
      (part == 0 ? result.currents : result.currents_imag)
          .push_back(estimates.largest.is_exactly_zero() ? 0
                                                         : to_double(parts(currents, part)(0, l)));
      (part == 0 ? result.swing : result.swing_imag)
          .push_back(estimates.swing.is_exactly_zero() ? no_value
                                                       : parts(swing, part)(0, l) / largest);
    }
  }
}

/// Removes each ring's mean from rows of unknowns, and returns the means as rows × rings.
template <class T>
Matrix<T> remove_ring_means(const Layout<T>& layout, View<T> rows) {
  Matrix<T> means(rows.rows, std::ssize(layout.columns));
  for (Index b = 0; b < means.cols(); ++b) {
    const View<T> ring = rows.col_range(layout.columns[b].first, layout.columns[b].size);
    copy(remove_row_means(ring).view(), means.view().col_range(b, 1));
    if (ring.cols > 1024) remove_row_means(ring);  // what so long a sum rounded away
  }
  return means;
}

/// The sizes of some rows, one for each load and then for the noise, with their error bounds.
class RowEstimates {
 public:
  template <class T>
  RowEstimates(View<const T> rows, Index loads)
      : sizes_(row_sizes(rows)),
        of_largest_(sizes_, loads),
        of_norm_(sizes_, loads, &RowSize::norm) {}

  [[nodiscard]] Estimate largest(Index i, const NoiseLevels& noise, Magnitude rounding) const {
    return {sizes_[i].largest, of_largest_(noise) + rounding};
  }
  [[nodiscard]] Estimate norm(Index i, const NoiseLevels& noise, Magnitude rounding) const {
    return {sizes_[i].norm, of_norm_(noise) + rounding};
  }

 private:
  std::vector<RowSize> sizes_;
  NoiseResponse of_largest_;
  NoiseResponse of_norm_;
};

}  // namespace

Magnitude partial_sum_bound(const CurrentEstimates& unknowns, Index count) {
  const auto n = static_cast<double>(count);
  // Neighbours sum to 2 √(1 − oscillation) of the swing's norm.
  const double smoothness = unknowns.oscillation <= 1 ? std::sqrt(1 - unknowns.oscillation) : 1;
  return unknowns.mean.value * n + unknowns.largest.value +
         unknowns.swing_norm.value * (std::sqrt(n) * smoothness / 2);
}

template <Scalar T>
std::vector<CurrentEstimates> measure_currents(const FactoredMatrix<T>& system, View<const T> rows,
                                               std::span<SolvedLoad> loads) {
  const Layout<T>& layout = system.layout();
  const Index count = std::ssize(loads);
  const double root = std::sqrt(static_cast<double>(rows.cols));
  Matrix<T> swings(rows);
  Matrix<T> means = remove_ring_means(layout, swings.view());
  const RowEstimates of_means(std::as_const(means).view(), count);
  const RowEstimates of_swings(std::as_const(swings).view(), count);
  const auto scaled_swings = scaled_rows<T>(swings.view().row_range(0, count));
  const std::vector<double> oscillation = oscillations(scaled_swings.values, layout.columns);

  const Matrix<T> currents = currents_of(layout, rows.row_range(0, count));
  std::vector<RowSize> current_sizes;
  std::vector<RowSize> current_means;
  if (!layout.groups.empty()) {
    current_sizes = row_sizes(currents.view());
    current_means = row_sizes<T>(remove_ring_means(layout, currents.clone().view()).view());
  }

  std::vector<CurrentEstimates> all;
  for (Index i = 0; i < count; ++i) {
    const auto& [size, data_norm, noise, wall_limited] = loads[i].bounds;
    const Magnitude rounding =
        layout.roundoff * size.largest * (4 + root / 4) +
        (data_norm.is_exactly_zero() ? 0 : model::underflow_at(system.rung()));
    CurrentEstimates& x =
        all.emplace_back(CurrentEstimates{.data_norm = data_norm,
                                          .mean = of_means.largest(i, noise, rounding),
                                          .swing = of_swings.largest(i, noise, rounding),
                                          .swing_norm = of_swings.norm(i, noise, rounding * root),
                                          .oscillation = oscillation[i]});
    x.largest = {size.largest, x.mean.bound + x.swing.bound};
    x.norm = {size.norm, x.mean.bound * root + x.swing_norm.bound};
    const EqualUnknowns equal =
        equal_unknowns(system.scene(), system.method(), system.rung(), loads[i].judge.load());
    if (equal != EqualUnknowns::no) x.swing = x.swing_norm = {};
    loads[i].partial_sum = partial_sum_bound(x, rows.cols);
    if (layout.groups.size() == layout.columns.size() || equal == EqualUnknowns::without_current) {
      x.remove_mean();  // the mean of each ring's currents is exactly 0
    } else if (!layout.groups.empty()) {
      x.largest = {current_sizes[i].largest, x.largest.bound + x.mean.bound};
      x.mean = {current_means[i].largest, x.mean.bound * 2};
    }
    if (system.scene().options().keep_currents) {
      keep_currents<T>(currents.view().row_range(i, 1), scaled_swings.values.view().row_range(i, 1),
                       x, loads[i].judge.result());
    }
  }
  return all;
}

#define MFSWEEP_CURRENT_MEASURES(T)                           \
  template std::vector<CurrentEstimates> measure_currents<T>( \
      const FactoredMatrix<T>&, View<const T>, std::span<SolvedLoad>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_CURRENT_MEASURES)

}  // namespace mfsweep::solve
