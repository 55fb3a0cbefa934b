#include "fast/fourier/form.hpp"

#include <numeric>

#include "fast/fourier/cell_measures.hpp"
#include "fast/fourier/fitting_solver.hpp"
#include "fast/fourier/square_solver.hpp"
#include "model/incident.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "solve/branch_count.hpp"
#include "solve/measures/measures.hpp"
#include "solve/precision/guesses.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// Bounds are doubles here, and so must the tolerance be.
constexpr int max_form_digits = 272;

/// Takes the force and the field at points, as the general path does: by sums over the sources.
template <class Real>
class SourceSums {
 public:
  SourceSums(const Scene& scene, const Method& method, const Rung& rung)
      : scene_(scene),
        rung_(rung),
        layout_(model::discretize<Real>(scene, method, rung)),
        transform_(method.n),
        rows_(convert<Real>(numeric::random_rows(1 + solve::noise_rows, method.n, 300))) {}

  /// `estimates` are those of the unknowns.
  void measure(const ModalUnknowns<Real>& unknowns, const solve::CurrentEstimates& estimates,
               solve::Judge& judge) {
    const auto n = static_cast<double>(rows_.cols());
    std::vector<Complex<Real>> values(rows_.cols());
    for (Index k = 1; k < rows_.cols(); ++k) values[k] = conjugate(unpacked(unknowns.x, k));
    transform_(values);
    for (Index l = 0; l < rows_.cols(); ++l)
      rows_(0, l) = convert<Real>(
          (unknowns.total + ldexp(convert<Big>(values[l].re), unknowns.exponent)) / n);

    // In the worst case, an error acts as white noise whose entries have its whole norm. That is a
    // bound already, and needs only half of a response's margin.
    const Magnitude error =
        (unknowns.total_error + two_to(unknowns.exponent) * (2 * unknowns.error)) / std::sqrt(n);
    solve::SolvedLoad load{
        std::move(judge),
        {{estimates.largest.value, estimates.norm.value}, estimates.data_norm, {error / 2}},
        solve::partial_sum_bound(estimates, rows_.cols())};
    solve::SolvedLoad* const only = &load;
    solve::measure_answers<Real>({scene_, rung_, layout_, rows_.view(), {&only, 1}});
    judge = std::move(load.judge);
  }

 private:
  const Scene& scene_;
  Rung rung_;
  model::Layout<Real> layout_;
  numeric::RungFft<Real> transform_;
  Matrix<Real> rows_;  ///< a load's unknowns, then white noise
};

template <class Real>
solve::KeptSolution kept_modes(const Method& method, const Rung& rung,
                               const ModalUnknowns<Real>& unknowns,
                               const solve::CurrentEstimates& estimates) {
  return [=](const Scene& scene, solve::Judge& judge) {
    const numeric::FftPlanScope plans;
    const BigPrecision precision(rung.scalar_bits());
    SourceSums<Real>(scene, method, rung).measure(unknowns, estimates, judge);
  };
}

template <class Real>
class ModalForm final : public Form {
 public:
  ModalForm(const Scene& scene, const Method& method, const Rung& rung)
      : scene_(scene),
        rung_(rung),
        condition_(model::wall_conditions<Real>(scene).front()),
        system_(scene, method, rung,
                decay_of(scene, rings_of(scene, method, {}), method.n).value()),
        solver_(counted<"fourier: least squares">(is_fitted(method))
                    ? fitting_solver(system_)
                    : std::make_unique<SquareSolver<Real>>(system_)) {}

  [[nodiscard]] bool singular() const { return solver_->singular(); }

  [[nodiscard]] solve::SingularEstimates singular_values() const override {
    if constexpr (limb_count<Real> != 1) {
      const BigPrecision precision(Rung{}.scalar_bits());
      return ModalForm<double>(scene_, system_.method, {}).singular_values();
    }
    return singular() ? solve::SingularEstimates{{{}, 1}, {{}, 1}} : solver_->singular_values();
  }

  [[nodiscard]] std::vector<solve::Judge> measure(
      std::span<const Index> loads, const solve::SingularEstimates& sigma) const override {
    Shared shared = prepare(loads);
    const auto batch =
        static_cast<std::size_t>(form_size(scene_, system_.method, rung_).value().batch);
    std::vector<solve::Judge> judges;
    judges.reserve(loads.size());
    for (std::size_t first = 0; first < loads.size(); first += batch)
      measure_batch(shared, loads.subspan(first, std::min(batch, loads.size() - first)), sigma,
                    judges);
    return judges;
  }

 private:
  /// What all loads use, where they need it.
  struct Shared {
    std::shared_ptr<const WallLayer> wall;
    std::shared_ptr<const geometry::Nodes<Real>> nodes;
    std::shared_ptr<const WallFunction<Real>> density{};
    std::optional<OriginLogs> origin{};
    std::vector<double> noise{};
    std::vector<Real> noise_modes{};
    std::optional<SourceSums<Real>> sums{};
  };

  /// What the measures of a load need to know of its data.
  struct LoadData {
    Index load = 0;
    DataSummary summary{};
    Estimate norm{};         ///< ‖b‖
    double noise = 0;        ///< on the scale of the series' high modes
    double noise_error = 0;  ///< the 2-norm of that in its modes
  };

  [[nodiscard]] Shared prepare(std::span<const Index> loads) const {
    const Options& options = scene_.options();
    const Index points = system_.scaling.samples;
    Shared shared{WallLayer::of(scene_, system_.n),
                  model::scene_nodes<Real>(scene_, rung_, points)};
    if (counted<"fourier: a wall density">(has_wall_density(scene_))) {
      const Rings rings = density_rings(rings_of(scene_, system_.method, rung_));
      shared.density =
          wall_density<Real>(scene_, rings, decay_of(scene_, rings, system_.n).value(), rung_);
    }
    if (options.wall == Wall::neumann && options.problem == Problem::interior)
      shared.origin.emplace(scene_, system_.method);
    if (counted<"fourier: sums over the sources">(options.force || !scene_.points().empty()))
      shared.sums.emplace(scene_, system_.method, rung_);
    if (std::ranges::none_of(loads, [&](Index load) { return scene_.noise_of(load) > 0; }))
      return shared;
    shared.noise = model::noise_samples(options.seed, points);
    std::vector<Complex<Real>> modes(points);
    for (Index p = 0; p < points; ++p) {
      modes[p].re = Real(shared.noise[p]) / static_cast<double>(points);
      if (!system_.dirichlet()) modes[p].re *= shared.nodes->speed(p);
    }
    const numeric::RungFft<Real> transform(points);
    transform(modes);
    for (Index slot = 0; slot < points; ++slot) {
      const Complex<Real>& mode = modes[mode_of(slot)];
      shared.noise_modes.push_back(slot % 2 == 1 || slot == 0 ? mode.re : mode.im);
    }
    return shared;
  }

  /// `samples` are the clean b, each with this error.
  std::optional<ModalData<Real>> data_of(const Shared& shared, View<const Real> samples,
                                         Magnitude sample_error, LoadData& facts) const {
    const Index filament = scene_.filament_of(facts.load);
    const double level = scene_.noise_of(facts.load);
    const double root = std::sqrt(static_cast<double>(samples.cols));
    Real largest = 0.0;
    for (Index p = 0; p < samples.cols && level > 0; ++p)
      largest = std::max<Real>(largest, abs(samples(0, p)));
    const Big size = convert<Big>(largest) * (system_.dirichlet() ? -level : level);
    const double rough = to_double(size);
    double squares = 0;
    for (Index p = 0; p < samples.cols; ++p) {
      const double sample = to_double(samples(0, p)) + (level > 0 ? rough * shared.noise[p] : 0);
      squares += sample * sample;
    }
    facts.norm = {std::sqrt(squares), sample_error * (root * (1 + level)) + 1e-150};

    const double modes_norm = level > 0 ? norm_of(shared.noise_modes) : 0;
    const Big high_size = level > 0 ? size / system_.exact_power(system_.knee()) : Big(0);
    const auto clean = filament_data<Real>(scene_, filament, rung_);
    std::optional<Series<Real>> series =
        series_of(shared.density ? with_density(*clean, shared.density.get()) : *clean,
                  system_.scaling, size_of(high_size) * modes_norm);
    if (!series) return {};
    ModalData<Real> data = system_.data_of(std::move(*series));
    if (!counted<"fourier: noise">(level > 0)) return data;
    const Real factor = convert<Real>(ldexp(high_size, -data.series.exponent));
    for (std::size_t slot = 1; slot < data.aliases.size(); ++slot)
      data.aliases[slot] += shared.noise_modes[slot] * factor;
    data.series.level += size * convert<Big>(shared.noise_modes[0]);
    const double error = modes_norm * ((sample_error / to_double(largest)).value() + system_.error);
    data.series.level_error = data.series.level_error + size_of(size) * error;
    facts.noise = to_double(factor);
    facts.noise_error = std::abs(facts.noise) * error;
    data.error += facts.noise_error * std::abs(per_weight(system_.dirichlet(), system_.knee()));
    return data;
  }

  void measure_batch(Shared& shared, std::span<const Index> loads,
                     const solve::SingularEstimates& sigma,
                     std::vector<solve::Judge>& judges) const {
    std::vector<Index> filaments;
    for (const Index load : loads) filaments.push_back(scene_.filament_of(load));
    const Matrix<Real> samples =
        solve::wall_data(scene_, rung_, condition_, *shared.nodes, filaments);
    const auto rounding =
        solve::wall_data_rounding(scene_, rung_, condition_, *shared.nodes, filaments, false);

    std::vector<LoadData> taken;
    std::vector<ModalData<Real>> data;
    for (Index i = 0; i < std::ssize(loads); ++i) {
      LoadData facts{loads[i]};
      auto datum = data_of(shared, samples.view().row_range(i, 1), rounding[i].entry, facts);
      const auto summary = datum ? shared.wall->summary(scene_, filaments[i]) : nullptr;
      if (counted<"fourier: too long a series">(!summary || !*summary)) continue;
      facts.summary = **summary;
      taken.push_back(facts);
      data.push_back(std::move(*datum));
    }
    if (data.empty()) return;

    const std::vector<ModalUnknowns<Real>> unknowns = solver_->solve(data);
    for (std::size_t i = 0; i < taken.size(); ++i) {
      const Index filament = scene_.filament_of(taken[i].load);
      solve::Judge& judge = judges.emplace_back(
          scene_, taken[i].load,
          solve::guess_error(scene_, system_.method, sigma.log10_cond(), filament));
      const Swing swing(unknowns[i]);
      solve::CurrentEstimates currents = estimates_of(swing);
      currents.data_norm = taken[i].norm;
      if (shared.sums) shared.sums->measure(unknowns[i], currents, judge);
      if (scene_.reuse().keeps_solution)
        judge.kept() = kept_modes(system_.method, rung_, unknowns[i], currents);
      if (system_.invariant()) currents.remove_mean();
      judge.take_currents(currents, sigma.smallest.value);
      if (scene_.options().keep_currents) keep_currents(swing, system_.invariant(), judge.result());

      solve::WallEstimates wall = wall_estimates(shared, data[i], unknowns[i], taken[i]);
      if (shared.origin) wall.offset = shared.origin->offset(swing);
      judge.take_wall(wall);
    }
  }

  [[nodiscard]] solve::WallEstimates wall_estimates(const Shared& shared,
                                                    const ModalData<Real>& data,
                                                    const ModalUnknowns<Real>& unknowns,
                                                    const LoadData& facts) const {
    // The residual is that of the clean data, so the low modes miss them by the noise.
    std::vector<double> low_miss = unknowns.misfit;
    const double rescale = two_to(data.series.exponent - unknowns.exponent).value();
    if (facts.noise != 0) low_miss.resize(2 * system_.knee() - 1);
    for (std::size_t slot = 0; slot < low_miss.size() && facts.noise != 0; ++slot)
      low_miss[slot] += to_double(shared.noise_modes[slot]) * facts.noise * rescale;
    Residual residual = residual_of(system_, data, unknowns, low_miss, shared.wall->reach());
    const double noise_error = facts.noise_error * rescale * 3;
    residual.modes.error += noise_error * std::sqrt(static_cast<double>(system_.n));
    residual.smooth_error += noise_error * 2;
    return estimates_of(scene_, *shared.wall, facts.summary, std::move(residual));
  }

  const Scene& scene_;
  Rung rung_;
  model::Functional<Real> condition_;
  ModalSystem<Real> system_;
  std::unique_ptr<ModalSolver<Real>> solver_;
};

}  // namespace

std::optional<FormSize> form_size(const Scene& scene, const Method& method, const Rung& rung) {
  if (rung.digits > max_form_digits) return {};
  const BigPrecision precision(Rung{}.scalar_bits());
  const Rings rings = rings_of(scene, method, {});
  const double depth = to_double(rings.row_depth);
  const double n = method.n;
  const double modes = n / 2 + power_count(depth, rung);
  if (!(modes < max_series_modes)) return {};
  const std::optional<Decay> decay = decay_of(scene, rings, method.n);
  if (!decay) return {};
  const Index wall_grid = WallLayer::grid(scene, method.n);
  Index grid = grid_for(scene, *decay, rung);
  if (has_wall_density(scene)) {
    const std::optional<Decay> density = decay_of(scene, density_rings(rings), method.n);
    if (!density) return {};
    grid = std::max(grid, grid_for(scene, *density, rung));
  }
  const double slots = 2 * decay->reach(tolerance_of(rung)) + 1;
  if (std::max(grid, wall_grid) > largest_grid || (is_fitted(method) && 1.1 * slots > n)) return {};

  geometry::Symmetry symmetry = geometry::symmetry_of(scene.shape());
  if (slots >= n) symmetry.rotations = std::gcd(symmetry.rotations, method.n);
  double nearest = depth;
  for (const model::FilamentPlace& place : *filament_places(scene)) {
    if (place.valid) nearest = std::min(nearest, place.image_depth);
  }
  const double longest = std::min(n / 2 + 1.5 * power_count(nearest, rung),
                                  static_cast<double>(max_modes(method, depth, rung)));
  const double per_load = longest + static_cast<double>(model::collocation_points(method));
  return FormSize{.grid = static_cast<double>(grid),
                  .wall_grid = static_cast<double>(wall_grid),
                  .block = std::min(slots, n),
                  .parts = is_fitted(method) ? 1
                                             : std::max(1.0, symmetry.rotations / 2.0) *
                                                   (symmetry.mirror ? 2 : 1),
                  .modes = modes,
                  .longest = longest,
                  .batch = std::clamp(std::floor(0x1p16 / per_load), 1.0, 16.0)};
}

std::unique_ptr<Form> make_form(const Scene& scene, const Method& method, const Rung& rung) {
  return on_rung(rung, [&]<class Real>() -> std::unique_ptr<Form> {
    auto form = std::make_unique<ModalForm<Real>>(scene, method, rung);
    return form->singular() ? nullptr : std::move(form);
  });
}

}  // namespace mfsweep::fast::fourier
