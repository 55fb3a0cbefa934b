#include "solve/exact/converged.hpp"

#include <array>
#include <numbers>

#include "model/measured_points.hpp"
#include "solve/exact/narrow_peaks.hpp"
#include "solve/system/cost.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::solve {
namespace {

/// Multiples of 60, so that most symmetries divide them.
constexpr std::array reference_sizes{120, 180, 240, 360, 480, 720, 960, 1440, 1920, 2880, 3840};
/// By the cost model, so that no result depends on the machine.
constexpr double max_reference_seconds = 60;

/// A hundredth of `error_floor`, and at most that of 1e-9.
double converged_tolerance(const Scene& scene) {
  return std::min(scene.options().error_floor, 1e-9) / 100;
}

struct ReferenceStep {
  Method method;
  Rung rung;
};

/// Sources at the depth d leave an error of e^{−N d}, and make κ about e^{N d/2}, or e^{N d} where
/// there is a free constant. N d grows a little from step to step, for fields that are large.
std::vector<ReferenceStep> reference_steps(const Scene& scene) {
  const Options& options = scene.options();
  const geometry::AuxRange valid = geometry::valid_aux_range(
      scene.shape(), {options.problem, Placement::continuation, Scale::depth});
  const double wave_periods = options.wavenumber * scene.shape().diameter() / 2;
  const bool is_invariant = options.wall == Wall::dirichlet && !scene.is_complex();
  const double log_tolerance = std::log(converged_tolerance(scene));
  std::vector<ReferenceStep> steps;
  for (const int n : reference_sizes) {
    if (n < 2 * wave_periods) continue;
    const double exponent = 3 - log_tolerance + static_cast<double>(steps.size());
    const Method method{.n = n,
                        .aux = std::min({exponent / (n - wave_periods), 0.8 * valid.high, 0.5}),
                        .scheme = is_invariant ? Scheme::invariant : Scheme::traditional};
    const double log_cond = exponent * (scene.has_free_constant() ? 1 : 0.5);
    const Rung rung = Rung::with_roundoff((log_tolerance - log_cond) / std::numbers::ln10 - 2);
    if (steps.size() >= 2 && rung_cost(scene, method, rung, 1).seconds > max_reference_seconds)
      break;
    if (scene_aux_depth(scene, method)) steps.push_back({method, rung});
  }
  return steps;
}

/// `data_errors` gets the error of each filament's data in the job's units. Two sizes may share it,
/// so their difference need not show it.
template <class T>
std::shared_ptr<const SolvedSize> solve_size(const Scene& scene, const ReferenceStep& step,
                                             std::span<const Index> filaments,
                                             std::vector<Magnitude>& data_errors) {
  const numeric::MemoryClaim memory(
      static_cast<double>(rung_cost(scene, step.method, step.rung, filaments.size()).bytes),
      "for the reference");
  const FactoredMatrix<T> system(scene, step.method, {step.rung});
  if (system.singular()) return nullptr;
  const Solution<T> solution = system.solve(filaments);
  const double length = scene.options().wall == Wall::neumann ? scene.shape().diameter() : 1;
  data_errors.clear();
  for (const SolutionBounds& bounds : solution.bounds)
    data_errors.push_back(
        bounds.wall_limited ? bounds.noise[0] * system.layout().row_unit() * length : 0);

  const auto layout =
      std::make_shared<const Layout<T>>(model::discretize<T>(scene, step.method, step.rung));
  const auto sources =
      std::make_shared<const ScatteredField<T>>(scattered_field(*layout, solution.unknowns.view()));
  const auto field = [layout, sources, rung = step.rung,
                      value =
                          model::field_of<T>(scene, 0, Quantity::value)](View<const Big> points) {
    const BigPrecision precision(rung.scalar_bits());
    const Matrix<T> sums = evaluate(*layout, *sources, value, convert<RealOf<T>>(points).view());
    const Big unit = layout->kernels[0].exact_unit(Quantity::value);
    Matrix<Complex<Big>> values(sums.rows(), sums.cols());
    combine(values.view(), sums.view(), [&](Complex<Big>& out, const T& sum) {
      out = Complex<Big>(convert<Big>(numeric::real(sum)), convert<Big>(numeric::imag(sum))) * unit;
    });
    return values;
  };
  return std::make_shared<const SolvedSize>(
      SolvedSize{step.method.n, {filaments.begin(), filaments.end()}, field});
}

struct SizeChange {
  Magnitude size;    ///< of the finer field
  Magnitude change;  ///< from the coarser one
};

/// For each filament of `fine`, the largest at two points of the wall to a source, and at the
/// measured points.
std::vector<SizeChange> compare_sizes(const Scene& scene, const SolvedSize& fine,
                                      const SolvedSize& coarse) {
  std::vector<SizeChange> all(fine.filaments.size());
  std::vector<std::array<Complex<Big>, 2>> constants;  // of the fine field, and of the change
  const auto take = [&](const Matrix<Big>& points) {
    const auto count = static_cast<double>(points.rows() * std::ssize(coarse.filaments));
    const numeric::MemoryClaim memory(
        6 * count * Rung::big(static_cast<int>(Big::bits() / 3)).entry_bytes(),
        "for the reference");
    Matrix<Complex<Big>> values = fine.field(points.view());
    Matrix<Complex<Big>> changes = coarse.field(points.view());
    for (std::size_t i = 0; i < all.size(); ++i) {
      const View<Complex<Big>> value = values.view().row_range(static_cast<Index>(i), 1);
      const View<Complex<Big>> change =
          changes.view().row_range(coarse.row_of(fine.filaments[i]), 1);
      add_multiple<Complex<Big>>(change, -1.0, value);
      if (constants.size() == i) constants.push_back({mean_of(value), mean_of(change)});
      for (Index p = 0; p < value.cols && scene.has_free_constant(); ++p) {
        value(0, p) -= constants[i][0];
        change(0, p) -= constants[i][1];
      }
      all[i] = {larger(all[i].size, row_sizes<Complex<Big>>(value)[0].largest),
                larger(all[i].change, row_sizes<Complex<Big>>(change)[0].largest)};
    }
  };
  take(wall_coordinates(scene, 2 * fine.n + 1));
  // For Laplace's equation, the maximum principle covers the points.
  const auto measured = model::measured_points(scene);
  for (Index first = 0; first < std::ssize(measured->in_field) && scene.is_complex();
       first += field_batch)
    take(model::targets_at_points<Big>(scene, measured->batch(first, field_batch)));
  return all;
}

/// Takes some filaments through the steps.
void converge(const Scene& scene, std::span<const ReferenceStep> steps, std::vector<Index> pending,
              std::vector<ConvergedField>& fields) {
  std::shared_ptr<const SolvedSize> coarse;
  std::map<Index, Magnitude> last_changes;
  std::vector<Magnitude> data_errors;
  for (std::size_t s = 0; s < steps.size() && !pending.empty(); ++s) {
    const BigPrecision precision(steps[s].rung.scalar_bits());
    const auto fine = model::on_scalar(scene, steps[s].rung, [&]<class T>() {
      return solve_size<T>(scene, steps[s], pending, data_errors);
    });
    if (!fine) continue;
    const std::vector<SizeChange> changes =
        coarse ? compare_sizes(scene, *fine, *coarse) : std::vector<SizeChange>();
    for (std::size_t i = 0; i < changes.size(); ++i) {
      const Index filament = fine->filaments[i];
      const auto [size, change] = changes[i];
      // A huge field is known to a share of its size, which raises the floor of its errors.
      const bool is_converged = change * 2 <= larger(size * 1e-4, 1) * converged_tolerance(scene);
      // Data with a kink converge slowly, and a change is then only a part of the error.
      const Magnitude error = change * (is_converged ? 2 : 16) + data_errors[i];
      const bool is_known =
          is_converged || (error < size && !has_narrow_peak(scene, filament, coarse->n));
      fields[filament] = {fine, coarse, is_known ? error : HUGE_VAL};
      const auto last = last_changes.find(filament);
      const bool has_stalled =
          fine->n >= 960 && last != last_changes.end() && !(change * 2.2 < last->second);
      last_changes[filament] = change;
      if (is_converged || has_stalled) std::erase(pending, filament);
    }
    coarse = fine;
  }
}

}  // namespace

bool is_near_filament(const Scene& scene, Index filament) {
  return !model::has_formulas(scene.options()) &&
         (*filament_places(scene))[filament].image_depth < 0.04;
}

std::shared_ptr<const std::vector<ConvergedField>> converged_fields(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    constexpr std::size_t batch = 64;  // bounds the memory
    Options options = scene.options();
    options.aux_scale = Scale::depth;
    options.noise = 0;
    const Scene clean(scene.domain(), options, scene.filaments());
    const std::vector<ReferenceStep> steps = reference_steps(clean);
    std::vector<Index> valid = valid_filaments(clean);
    std::erase_if(valid, [&](Index filament) { return is_near_filament(clean, filament); });
    std::vector<ConvergedField> fields(scene.filaments().size());
    for (auto first = valid.begin(); first != valid.end();) {
      const auto last = std::ranges::next(first, batch, valid.end());
      converge(clean, steps, {std::exchange(first, last), last}, fields);
    }
    return fields;
  });
}

Matrix<Big> wall_coordinates(const Scene& scene, Index count) {
  return on_rung(Rung::at_least(6 - std::log10(converged_tolerance(scene))), [&]<class Real>() {
    const geometry::Nodes<Real> nodes(scene_boundary(scene), count, model::probe_shift);
    return convert<Big>(nodes.points().col_range(0, 2));
  });
}

Complex<Big> mean_of(View<const Complex<Big>> row) {
  Complex<Big> sum;
  for (Index p = 0; p < row.cols; ++p) sum += row(0, p);
  return sum / Big(static_cast<double>(row.cols));
}

}  // namespace mfsweep::solve
