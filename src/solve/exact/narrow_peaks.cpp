#include "solve/exact/narrow_peaks.hpp"

#include <numbers>

#include "model/loads.hpp"

namespace mfsweep::solve {
namespace {

/// A high difference of the values shows a peak's foot long before the values themselves do.
constexpr Index difference_order = 8;

/// The index of the middle of the run of values whose difference is largest.
Index roughest_place(View<const Complex<double>> row) {
  std::vector<Point> values;
  for (Index j = 0; j < row.cols; ++j) values.emplace_back(row(0, j).re, row(0, j).im);
  for (Index pass = 0; pass < difference_order; ++pass) {
    for (std::size_t j = 0; j + 1 < values.size(); ++j) values[j] = values[j + 1] - values[j];
    values.pop_back();
  }
  const auto roughest = std::ranges::max_element(values, {}, [](Point z) { return std::abs(z); });
  return roughest - values.begin() + difference_order / 2;
}

/// Samples the whole wall, and then ever shorter pieces about the roughest place.
bool has_narrow_peak(const Scene& scene, const model::FormulaTerm& term, Index count) {
  const BigPrecision precision(Rung{}.scalar_bits());
  double step = 1 / static_cast<double>(count);
  double start = model::probe_shift * step;
  Magnitude at_first;
  for (Index samples = count + difference_order; step > 1e-14; samples = 33) {
    std::vector<Big> turns;
    for (Index j = 0; j < samples; ++j) turns.emplace_back(start + step * static_cast<double>(j));
    const auto row = model::formula_on_wall<Complex<double>>(
        scene, Rung{}, *term.formula, term.quantity, {scene_boundary(scene), turns});
    const Magnitude largest = row_sizes(row->values.view())[0].largest;
    if (at_first.is_zero()) at_first = largest;
    if (largest > at_first * 2) return true;
    start += step * static_cast<double>(roughest_place(row->values.view()) - 4);
    step /= 4;
  }
  return false;
}

}  // namespace

bool has_narrow_peak(const Scene& scene, Index filament, Index count) {
  const double depth = (*filament_places(scene))[filament].image_depth;
  return depth * static_cast<double>(count) < 2 * std::numbers::pi ||
         std::ranges::any_of(formula_terms(scene, filament), [&](const model::FormulaTerm& term) {
           return has_narrow_peak(scene, term, count);
         });
}

}  // namespace mfsweep::solve
