#include "mfs/measures/current_measures.hpp"

#include <numeric>

#include "geometry/curve/symmetry.hpp"

namespace mfsweep::mfs {
namespace {

/// Whether all unknowns are equal: for a filament at the centre and one source to a sector, or
/// where constant data meet the scheme whose rows sum to 1.
bool has_equal_unknowns(const physics::Scene& scene, const Method& method, const OpenCell& cell) {
  if (scene.noise_of(cell.load) > 0) return false;
  const bool amid_circle = (*physics::filament_places(scene))[cell.filament].at_circle_centre;
  if (amid_circle && method.scheme == Scheme::invariant && !is_regularised(method)) return true;
  const bool symmetric = (scene.filaments()[cell.filament].size == 0 &&
                          geometry::symmetry_of(scene.shape()).rotations % method.n == 0) ||
                         (amid_circle && method.placement != Placement::scaled);
  return symmetric && physics::collocation_points(method) % method.n == 0;
}

/// Σ |x_l − x_{l−1}|² / 4 Σ |x_l|², for each row.
template <class T>
std::vector<double> oscillations(const Matrix<T>& swings) {
  const View<const double> parts = real_rows(swings.view());
  std::vector<double> scales;  // keep the squares in range
  for (const RowSize& size : row_sizes<T>(swings.view()))
    scales.insert(scales.end(), parts_of<T>, (1 / size.largest).value());
  std::vector<double> steps(parts.rows);
  std::vector<double> squares(parts.rows);
  for (Index l = 0, before = parts.cols - 1; l < parts.cols; before = l++) {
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
  std::vector<double> ratios;
  for (Index i = 0; i < parts.rows; i += parts_of<T>) {
    ratios.push_back(std::reduce(&steps[i], &steps[i] + parts_of<T>) /
                     (4 * std::reduce(&squares[i], &squares[i] + parts_of<T>)));
  }
  return ratios;
}

template <class T>
void keep_currents(View<const T> currents, View<const Plain<T>> swing, CellResult& result) {
  const bool silent = result.measures.log10_current_max == -HUGE_VAL;
  const bool flat = std::isinf(result.measures.log10_current_swing);
  double largest = 0;
  for (Index l = 0; l < swing.cols; ++l)
    largest = std::max(largest, std::hypot(numeric::real(swing(0, l)), numeric::imag(swing(0, l))));
  for (Index part = 0; part < parts_of<T>; ++part) {
    for (Index l = 0; l < swing.cols; ++l) {
      (part == 0 ? result.currents : result.currents_imag)
          .push_back(silent ? 0 : to_double(parts(currents, part)(0, l)));
      (part == 0 ? result.swing : result.swing_imag)
          .push_back(flat ? no_value : parts(swing, part)(0, l) / largest);
    }
  }
}

}  // namespace

template <Scalar T>
void measure_currents(const FactoredMatrix<T>& system, View<const T> rows,
                      std::span<OpenCell> cells) {
  const Index count = std::ssize(cells);
  const auto n = static_cast<double>(rows.cols);
  Matrix<T> currents(rows.row_range(0, count));
  const bool sums_to_zero = system.formulation().take_currents(currents.view());
  Matrix<T> swings(rows);
  const Matrix<T> means = remove_row_means(swings.view());
  if (rows.cols > 1024) remove_row_means(swings.view());  // what so long a sum rounded away
  const std::vector<RowSize> mean_sizes = row_sizes(means.view());
  const std::vector<RowSize> swing_sizes = row_sizes<T>(swings.view());
  const auto scaled_swings = scaled_rows<T>(swings.view().row_range(0, count));
  const std::vector<double> oscillation = oscillations(scaled_swings.values);

  const NoiseResponse mean_error(mean_sizes, count);
  const NoiseResponse swing_error(swing_sizes, count);
  const NoiseResponse swing_norm_error(swing_sizes, count, &RowSize::norm);
  for (Index i = 0; i < count; ++i) {
    OpenCell& cell = cells[i];
    const Magnitude rounding = system.roundoff() * cell.size.largest * (4 + std::sqrt(n) / 4);
    const Estimate mean{mean_sizes[i].largest, mean_error(cell.noise) + rounding};
    Estimate swing{swing_sizes[i].largest, swing_error(cell.noise) + rounding};
    Estimate swing_norm{swing_sizes[i].norm,
                        swing_norm_error(cell.noise) + rounding * std::sqrt(n)};

    Verdict& verdict = cell.on_currents;
    verdict.require_relative({cell.size.largest, mean.bound + swing.bound}, 2e-3);
    verdict.require_relative({cell.size.norm, mean.bound * std::sqrt(n) + swing_norm.bound}, 1e-3);
    if (!sums_to_zero) verdict.require_floored(mean, cell.size.largest * 0.99e-5, {});
    Measures& measures = cell.result.measures;
    measures.oscillation = oscillation[i];
    if (has_equal_unknowns(system.scene(), system.method(), cell)) {
      swing = swing_norm = {};
      measures.oscillation = no_value;
    }
    verdict.require_relative(swing, 2e-3);
    verdict.require_relative(swing_norm, 2e-3);  // the oscillation moves by at most twice this

    measures.log10_current_max = (sums_to_zero ? swing.value : cell.size.largest).log10();
    measures.log10_current_mean = sums_to_zero ? -HUGE_VAL : mean.value.log10();
    measures.log10_current_swing = swing.value.log10();
    // Neighbours sum to 2 √(1 − oscillation) of the swing's norm.
    const double smoothness = oscillation[i] <= 1 ? std::sqrt(1 - oscillation[i]) : 1;
    cell.partial_sum =
        mean.value * n + cell.size.largest + swing_norm.value * (std::sqrt(n) * smoothness / 2);
    if (system.scene().options().keep_currents) {
      keep_currents<T>(currents.view().row_range(i, 1), scaled_swings.values.view().row_range(i, 1),
                       cell.result);
    }
  }
}

#define MFSWEEP_CURRENT_MEASURES(T) \
  template void measure_currents<T>(const FactoredMatrix<T>&, View<const T>, std::span<OpenCell>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_CURRENT_MEASURES)

}  // namespace mfsweep::mfs
