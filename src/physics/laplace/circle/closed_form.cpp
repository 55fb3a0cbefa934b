#include "physics/laplace/circle/closed_form.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "geometry/placement/placement.hpp"
#include "numeric/linalg/fft.hpp"
#include "physics/laplace/circle/fft_solver.hpp"
#include "physics/laplace/circle/field.hpp"
#include "physics/laplace/circle/modes.hpp"
#include "physics/laplace/circle/wall_measures.hpp"

namespace mfsweep::physics::laplace {
namespace {

double exact_log10_cond(const SourceRing& ring) {
  return (ring.log_largest_eigenvalue() - ring.log_least_eigenvalue()) / std::numbers::ln10;
}

/// The paper's own problem has formulas in which nothing cancels. The others go mode by mode.
class Circle final : public Spectrum {
 public:
  Circle(const Scene& scene, const Method& method)
      : scene_(scene),
        ring_(Ring::of(scene, method), scene.options(), method),
        tikhonov_(method.tikhonov) {
    if (method.solver == Solver::fft) plain_.emplace(ring_);
  }

  bool singular() const override {
    if (plain_) return plain_->is_singular();
    return has_papers_matrix() ? ring_.a.top == 0 : system().singular();
  }

  bool is_accurate() const override { return has_papers_matrix() || system().is_accurate(); }

  double log10_cond() const override {
    if (plain_) return plain_->log10_cond();
    return has_papers_matrix() ? exact_log10_cond(ring_) : system().log10_cond();
  }

  CellResult cell(Index load) const override {
    const Filament& filament = scene_.filaments()[scene_.filament_of(load)];
    const RingFilament seen(ring_, scene_.options().filament_scale, filament);
    const double noise = scene_.noise_of(load);
    CellResult cell{.status = Status::ok, .digits = precision::plain_double};
    cell.measures.log10_cond = log10_cond();

    std::optional<CircleSeries> series;
    const bool is_papers = has_papers_matrix() && seen.uniform == 0 && noise == 0;
    if (seen.f.top == 0 && (!ring_.dirichlet || seen.log_outer == 0)) {  // b = 0
      describe({.swing = std::vector<double>(ring_.n)}, -HUGE_VAL, cell);
      cell.measures.log10_error = -HUGE_VAL;
    } else {
      series = plain_      ? solve_plainly(seen, noise, is_papers, cell)
               : is_papers ? solve_by_formulas(seen, cell)
                           : solve_by_modes(seen, noise, cell);
      if (!measure_on_wall(*series, scene_.options(), cell.measures))
        cell.status = Status::roundoff;
    }
    CircleField field = circle_field(scene_, filament, ring_, series ? &*series : nullptr);
    cell.field = std::move(field.values);
    cell.measures.force_x = field.force.real();
    cell.measures.force_y = field.force.imag();
    if (!field.accurate) cell.status = Status::roundoff;
    return cell;
  }

 private:
  bool has_papers_matrix() const { return !ring_.dirichlet && tikhonov_ == 0; }

  const RingSystem& system() const {
    if (!system_) system_.emplace(ring_, tikhonov_);
    return *system_;
  }

  /// `log_mean` is that of the unknowns.
  void describe(const SplitCurrents<double>& split, double log_mean, CellResult& cell) const {
    split.describe(scene_.options().keep_currents, cell);
    if (!ring_.interior) return;
    const double per_mean = ring_.invariant ? 1 : ring_.n * std::abs(ring_.log_rho_aux) / full_turn;
    cell.measures.log10_offset = log_mean / std::numbers::ln10 + std::log10(per_mean);
  }

  CircleSeries solve_by_formulas(const RingFilament& seen, CellResult& cell) const {
    const CircleSpectrum spectrum(ring_, seen);
    cell.measures.log10_cond_eff = spectrum.log_cond_eff() / std::numbers::ln10;
    const SplitCurrents<double> split = spectrum.currents();
    describe(split, split.mean.log, cell);
    return CircleSeries(spectrum);
  }

  CircleSeries solve_by_modes(const RingFilament& seen, double noise, CellResult& cell) const {
    const RingModes modes =
        system().solve(seen, noise_modes(ring_, seen, noise, scene_.options().seed));
    cell.measures.log10_cond_eff = system().log10_cond_eff(modes);
    bool accurate = is_accurate();
    describe(split_currents(ring_, seen, modes, accurate),
             modes.currents[0].log_size() - std::log(ring_.n), cell);
    if (!accurate) cell.status = Status::roundoff;
    return {ring_, seen, series_terms(ring_, seen, modes)};
  }

  CircleSeries solve_plainly(const RingFilament& seen, double noise, bool is_papers,
                             CellResult& cell) const {
    const auto [unknowns, log10_cond_eff] = plain_->solve(seen, noise, scene_.options().seed);
    cell.measures.log10_cond_eff = log10_cond_eff;
    const double mean = std::accumulate(unknowns.begin(), unknowns.end(), 0.0) / ring_.n;
    SplitCurrents<double> split{{std::copysign(1.0, mean), std::log(std::abs(mean))}, 0, unknowns};
    for (double& value : split.swing) value -= mean;
    if (ring_.invariant) split.mean = {};
    describe(split, std::log(std::abs(mean)), cell);
    if (scene_.options().keep_currents && !ring_.invariant) cell.currents = unknowns;

    std::vector<Point> dft(ring_.n);
    std::ranges::rotate_copy(unknowns, unknowns.begin() + seen.source, dft.begin());
    numeric::fft(dft);
    if (is_papers) return {ring_, seen, dft};
    return {ring_, seen, series_terms(ring_, seen, system().modes_of(seen, dft))};
  }

  const Scene& scene_;
  SourceRing ring_;
  double tikhonov_;
  std::optional<CirculantSolver> plain_;
  mutable std::optional<RingSystem> system_;  ///< made when a cell first needs it
};

}  // namespace

std::unique_ptr<Spectrum> circle_spectrum(const Scene& scene, const Method& method) {
  return std::make_unique<Circle>(scene, method);
}

SpectrumCost circle_spectrum_cost(const Scene& scene, const Method& method) {
  const double n = method.n;
  const auto filaments = static_cast<double>(scene.load_count());
  const Options& options = scene.options();
  // The paper's own problem has the shortest formulas.
  const bool by_modes = options.wall == Wall::dirichlet || method.tikhonov > 0 ||
                        std::ranges::max(scene.noises()) > 0 ||
                        std::ranges::any_of(scene.filaments(), geometry::is_far);
  const double per_source = (by_modes ? 350e-9 : 150e-9) + (options.whole_wall ? 1.7e-6 : 0);
  // As measured. The plans of a length with a large prime factor outweigh the transient vectors.
  const auto plans = [](int length) { return static_cast<double>(numeric::fft_bytes(length)); };
  const double for_sources = (by_modes ? 192 : 40) * n + std::max(88 * n, plans(method.n));
  const double for_probes = 64.0 * options.probes + plans(options.probes);
  return {.seconds = filaments * (2e-6 + per_source * n + 40e-9 * options.probes),
          .bytes = for_sources + for_probes};
}

}  // namespace mfsweep::physics::laplace
