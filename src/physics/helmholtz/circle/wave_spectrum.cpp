#include "physics/helmholtz/circle/wave_spectrum.hpp"

#include <bit>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "numeric/linalg/fft.hpp"
#include "physics/circle/currents.hpp"
#include "physics/discretization.hpp"
#include "physics/helmholtz/circle/plain_ring.hpp"
#include "physics/helmholtz/circle/wave_field.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

/// The job's probes. The whole wall has 24 points to a source or a wavelength, and six to the
/// distance of a source or the filament, which miss no peak by over 1%.
Index wall_points(const Options& options, int sources, double wall_argument, double rate) {
  if (!options.whole_wall) return options.probes;
  const double periods = std::max<double>(sources, wall_argument + 2);
  return static_cast<Index>(
      std::bit_ceil(static_cast<std::size_t>(std::max(24 * periods, 38 / rate))));
}

/// Sets the measures of the currents, and returns whether they have their digits.
bool measure_ring_currents(std::span<const Wide> modes, double steps, bool keep, CellResult& cell) {
  const Index n = std::ssize(modes);
  const double unit = common_log(modes.subspan(1));
  const double log_n = std::log(n);
  const Wide& total = modes[0];
  SplitCurrents<Point> split{{std::polar(1.0, std::arg(total.value)), total.log_size() - log_n},
                             unit - log_n,
                             std::vector<Point>(n)};
  double squares = 0;
  double error = 0;
  for (Index m = 1; m < n; ++m) {
    split.swing[m] = modes[m].in(unit);
    squares += std::norm(split.swing[m]);
    error += modes[m].error_in(unit, std::min(m, n - m) + steps);
  }
  numeric::inverse_fft(split.swing);
  split.describe(keep, cell);
  // The mean counts down to 1e-5 of the swing.
  const double log_floor = std::log(1e-5 * std::sqrt(squares)) + unit;
  return error <= 1e-3 * std::sqrt(squares) &&
         total.error_in(std::max(total.log_size(), log_floor), steps) <= 1e-3;
}

class WaveCircle final : public Spectrum {
 public:
  WaveCircle(const Scene& scene, const Method& method) : scene_(scene), system_(scene, method) {
    if (method.solver == Solver::fft) plain_.emplace(scene, system_.ring());
  }

  bool singular() const override { return plain_ && plain_->is_singular(); }
  bool is_accurate() const override { return system_.is_accurate(); }
  double log10_cond() const override {
    return plain_ ? plain_->log10_cond() : system_.log10_cond();
  }

  CellResult cell(Index load) const override {
    const Index index = scene_.filament_of(load);
    const Filament& filament = scene_.filaments()[index];
    if (!data_ || data_->size != filament.size) data_ = system_.data_of(filament);
    const WaveSeries data(data_->terms, geometry::ray_direction(filament.phi));
    WaveModes modes = plain_ ? plain_->solve(load) : system_.solve(data, noise_modes(data, load));
    if (plain_) modes.misses = system_.misses_of(data, modes.currents);

    CellResult cell{.digits = precision::plain_double};
    cell.measures.log10_cond = log10_cond();
    cell.measures.log10_cond_eff = modes.log10_cond_eff;
    const double steps = system_.reach().steps + data_->reach.steps;
    const std::array sound{
        is_accurate(),
        measure_ring_currents(modes.currents, steps, scene_.options().keep_currents, cell),
        system_.reach().is_whole && data_->reach.is_whole &&
            measure_on_wall(data, std::move(modes.misses), steps, cell.measures),
        add_ring_field(scene_, index, system_, data_->reach.is_whole ? &data : nullptr,
                       modes.currents, steps, cell),
        add_ring_far_field(scene_, index, system_, modes.currents, steps, cell)};
    cell.status = std::ranges::count(sound, false) == 0 ? Status::ok : Status::roundoff;
    return cell;
  }

 private:
  std::vector<Wide> noise_modes(const WaveSeries& data, Index load) const {
    if (scene_.noise_of(load) == 0) return {};
    const int n = system_.ring().n;
    const std::vector<double> samples = noise_samples(scene_.options().seed, n);
    std::vector<Point> dft(samples.begin(), samples.end());
    numeric::fft(dft);
    // On a Neumann wall, b is a negative multiple of its series.
    const double factor = (system_.ring().dirichlet ? 1.0 : -1.0) / n;
    const double log_size = std::log(scene_.noise_of(load)) + data.largest(n, 0, 0).log;
    std::vector<Wide> modes;
    modes.reserve(n);
    for (const Point mode : dft) modes.emplace_back(mode * factor, log_size, 1 / std::sqrt(n));
    return modes;
  }

  /// Sets the error and the residual, and returns whether they have their digits.
  bool measure_on_wall(const WaveSeries& data, WaveSeries misses, double steps,
                       Measures& measures) const {
    const Options& options = scene_.options();
    const Ring& ring = system_.ring();
    const Index points =
        wall_points(options, ring.n, system_.wall_argument(), std::min(ring.alpha, data_->rate));
    const WaveSeries::Peak datum = data.largest(points, probe_shift, steps);
    const WaveSeries::Peak residual = misses.largest(points, probe_shift, steps);
    WaveSeries::Peak error = residual;
    if (!ring.dirichlet) {
      for (Index n = 1 - misses.reach(); n < misses.reach(); ++n) {
        misses[n] = misses[n] * data_->to_potential[std::abs(n)];
      }
      error = misses.largest(points, probe_shift, steps);
    }
    measures.log10_error = error.log / std::numbers::ln10;
    measures.log10_residual = (residual.log - datum.log) / std::numbers::ln10;
    const auto is_sound = [](const WaveSeries::Peak& peak, double log_floor) {
      return peak.log_error <= std::max(peak.log, log_floor) + std::log(0.01);
    };
    const double log_floor = std::log(options.error_floor);
    return is_sound(datum, -HUGE_VAL) && is_sound(error, log_floor) &&
           is_sound(residual, log_floor + datum.log);
  }

  const Scene& scene_;
  WaveRing system_;
  std::optional<PlainRing> plain_;
  mutable std::optional<WaveData> data_;  ///< of the last filament, whose size the next often has
};

}  // namespace

std::unique_ptr<Spectrum> wave_spectrum(const Scene& scene, const Method& method) {
  return std::make_unique<WaveCircle>(scene, method);
}

SpectrumCost wave_spectrum_cost(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  const auto [family, size] = scene_aux(scene, method);
  if (!geometry::aux_depth(scene.shape(), family, size)) return {};
  const Ring ring = Ring::of(scene, method);
  const double x = options.wavenumber * ring.radius;
  const auto own = static_cast<double>(Reach(ring.n, x, ring.alpha).orders);
  const double spectra = method.solver == Solver::fft ? 2 : 1;
  const double loads = spectra * static_cast<double>(scene.noises().size());
  const auto plans = [](Index length) { return static_cast<double>(numeric::fft_bytes(length)); };
  // As measured.
  SpectrumCost cost{.seconds = spectra * (14e-6 + 700e-9 * x + 150e-9 * own)};
  double last_size = no_value;
  double per_load = 0;
  for (const Filament& filament : scene.filaments()) {
    if (std::exchange(last_size, filament.size) != filament.size) {
      const double rate = filament_rate(ring.radius, options.filament_scale, filament);
      const double orders = std::max(own, static_cast<double>(Reach(ring.n, x, rate).orders));
      const Index points =
          wall_points(options, ring.n, x, std::max(40 / orders, std::min(rate, ring.alpha)));
      per_load = 7e-6 + 120e-9 * orders + 120e-9 * ring.n + 3.5e-9 * points * std::log2(points);
      cost.seconds += spectra * (14e-6 + 700e-9 * x + 200e-9 * orders);
      cost.bytes = std::max(cost.bytes, spectra * 64 * (own + ring.n + orders) + 176 * orders +
                                            64.0 * ring.n + std::max(32.0 * points, plans(points)) +
                                            plans(ring.n));
    }
    cost.seconds += loads * per_load;
  }
  return cost;
}

}  // namespace mfsweep::physics::helmholtz
