#include "mfs/circle.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <optional>

#include "geometry/placement.hpp"
#include "mfs/circle_fft.hpp"
#include "mfs/circle_field.hpp"
#include "mfs/comparison.hpp"
#include "numeric/fft.hpp"

namespace mfsweep {
namespace {

constexpr double circle_log_of_zero = -std::numeric_limits<double>::infinity();

/// None if the cell is `invalid_aux`.
std::optional<SourceRing> valid_ring(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  if (!aux_depth(scene.shape(), {options.problem, method.placement, options.aux_scale},
                 method.aux)) {
    return {};
  }
  return SourceRing(scene.shape().modes().front().c.real(), options, method);
}

bool is_valid_circle_filament(const Scene& scene, const Filament& filament) {
  const Options& options = scene.options();
  return filament_position(scene.shape(), options.problem, options.filament_scale, filament)
      .has_value();
}

double exact_log10_cond(const SourceRing& ring) {
  return (ring.log_largest_eigenvalue() - ring.log_least_eigenvalue()) / std::numbers::ln10;
}

/// Sets the measures of the currents, and keeps them if asked.
void describe_currents(const SplitCurrents& split, const SourceRing& ring, bool keep,
                       CellResult& cell) {
  const auto [low, high] = std::ranges::minmax(split.swing);
  const double swing = std::max(-low, high);
  double steps = 0;
  double spread = 0;
  double before = split.swing.back() / swing;
  for (const double value : split.swing) {
    const double now = value / swing;
    steps += (now - before) * (now - before);
    spread += now * now;
    before = now;
  }
  const double log_unit = std::max(split.mean.log, split.log_scale);
  const double mean = split.mean.times_exp(-log_unit);
  const double weight = std::exp(split.log_scale - log_unit);
  const double largest = std::max(mean + weight * high, -(mean + weight * low));

  constexpr double ln10 = std::numbers::ln10;
  Measures& measures = cell.measures;
  measures.log10_current_max = std::log10(std::abs(largest)) + log_unit / ln10;
  measures.log10_current_mean = split.mean.log / ln10;
  measures.log10_current_swing = std::log10(std::abs(swing)) + split.log_scale / ln10;
  measures.oscillation = steps / (4 * spread);
  if (ring.interior) {
    measures.log10_offset =
        measures.log10_current_mean +
        std::log10(ring.n * std::abs(ring.log_rho_aux) / (2 * std::numbers::pi));
  }
  if (!keep) return;
  cell.currents = split.values();
  for (const double value : split.swing) cell.swing.push_back(value / swing);
}

CellResult exact_circle_cell(const Scene& scene, const SourceRing& ring, const Filament& filament) {
  const Options& options = scene.options();
  const RingFilament seen(ring, options.filament_scale, filament);
  CellResult cell{.status = Status::ok, .digits = precision::plain_double};
  cell.measures.log10_cond = exact_log10_cond(ring);
  if (seen.f.top == 0) {  // b = 0
    describe_currents({.swing = std::vector<double>(ring.n)}, ring, options.keep_currents, cell);
    cell.measures.log10_error = circle_log_of_zero;
    cell.field = circle_field(scene, filament, ring, nullptr).values;
    return cell;
  }
  const CircleSpectrum spectrum(ring, seen);
  cell.measures.log10_cond_eff = spectrum.log_cond_eff() / std::numbers::ln10;
  describe_currents(spectrum.currents(), ring, options.keep_currents, cell);
  const CircleSeries series(spectrum);
  series.measure(options.probes, cell.measures);
  CircleField field = circle_field(scene, filament, ring, &series);
  cell.field = std::move(field.values);
  if (!field.accurate) cell.status = Status::roundoff;
  return cell;
}

/// The closed form is at hand, so it judges the plain solve: no estimate could be sharper.
CellResult fft_circle_cell(const Scene& scene, const SourceRing& ring,
                           const CirculantSolver& solver, const Filament& filament) {
  const Options& options = scene.options();
  const RingFilament seen(ring, options.filament_scale, filament);
  const CellResult truth = exact_circle_cell(scene, ring, filament);
  CellResult cell{.digits = precision::plain_double};
  if (seen.f.top == 0) {
    cell = truth;
  } else {
    const auto [currents, log10_cond_eff] = solver.solve(seen);
    cell.measures.log10_cond_eff = log10_cond_eff;
    const double mean = std::accumulate(currents.begin(), currents.end(), 0.0) / ring.n;
    SplitCurrents split{{std::copysign(1.0, mean), std::log(std::abs(mean))}, 0, currents};
    for (double& value : split.swing) value -= mean;
    describe_currents(split, ring, options.keep_currents, cell);
    if (options.keep_currents) cell.currents = currents;

    std::vector<Point> dft(ring.n);
    std::ranges::rotate_copy(currents, currents.begin() + seen.source, dft.begin());
    fft(dft);
    const CircleSeries series(ring, seen, dft);
    series.measure(options.probes, cell.measures);
    cell.field = circle_field(scene, filament, ring, &series).values;
  }
  cell.measures.log10_cond = solver.log10_cond();
  cell.status =
      is_within_promise(cell, truth, options.error_floor) ? truth.status : Status::roundoff;
  return cell;
}

}  // namespace

MatrixResult solve_circle(const Scene& scene, const Method& method) {
  const std::optional<SourceRing> ring = valid_ring(scene, method);
  std::optional<CirculantSolver> solver;
  MatrixResult result{.cond_status = Status::ok};
  if (ring && ring->a.top > 0 && method.solver == Solver::fft) solver.emplace(*ring);
  if (!ring) {
    result.cond_status = Status::invalid_aux;
  } else if (ring->a.top == 0 || (solver && solver->is_singular())) {
    result.cond_status = Status::singular;
  } else {
    const double exact = exact_log10_cond(*ring);
    result.log10_cond = solver ? solver->log10_cond() : exact;
    if (std::abs(result.log10_cond - exact) > 0.005) result.cond_status = Status::roundoff;
  }

  result.cells.reserve(scene.filaments().size());
  for (const Filament& filament : scene.filaments()) {
    const bool valid = is_valid_circle_filament(scene, filament);
    CellResult& cell = result.cells.emplace_back();
    if (!ring || !valid) {
      cell.status = ring ? Status::invalid_filament : Status::invalid_aux;
    } else if (result.cond_status == Status::singular) {
      cell = {.status = Status::singular, .digits = precision::plain_double};
    } else {
      cell = solver ? fft_circle_cell(scene, *ring, *solver, filament)
                    : exact_circle_cell(scene, *ring, filament);
    }
    if (valid) cell.log10_reference_error = circle_log_of_zero;
    cell.field.resize(scene.points().size());
  }
  return result;
}

std::vector<double> fft_currents(const Scene& scene, const Method& method, std::size_t filament) {
  const std::optional<SourceRing> ring = valid_ring(scene, method);
  const Filament& wanted = scene.filaments().at(filament);
  if (!ring || ring->a.top == 0 || !is_valid_circle_filament(scene, wanted)) return {};
  const CirculantSolver solver(*ring);
  if (solver.is_singular()) return {};
  return solver.solve(RingFilament(*ring, scene.options().filament_scale, wanted)).currents;
}

}  // namespace mfsweep
