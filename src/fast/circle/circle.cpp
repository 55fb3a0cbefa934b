#include "fast/circle/circle.hpp"

#include <algorithm>
#include <functional>
#include <numbers>

#include "fast/circle/helmholtz/terms.hpp"
#include "fast/circle/laplace/terms.hpp"
#include "fast/circle/plain_fft.hpp"
#include "fast/scope.hpp"
#include "geometry/placement/depth.hpp"
#include "geometry/placement/placement.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

/// Of a PlainFft: its nodes, its sources and its vectors.
constexpr int plain_bytes_per_source = 120;

template <class Circle>
solve::KeptSolution kept_circle_modes(const Method& method, const ModalSolution& solution) {
  return [=](const Scene& scene, solve::Judge& judge) {
    const numeric::FftPlanScope plans;
    const BigPrecision precision(Rung{}.scalar_bits());
    Circle circle(scene, method);
    const typename Circle::Data data = circle.data_of(judge.filament());
    circle.measure_at_points(data, solution, judge);
  };
}

/// `Circle` is LaplaceCircle or WaveCircle. It gives the terms of its kernel, and sums the field.
template <class Circle>
solve::MatrixResult solve_with_terms(const Scene& scene, const Method& method) {
  Circle circle(scene, method);
  const CirculantSystem& system = circle.system();
  std::optional<PlainFft<typename Circle::Entry>> plain;
  if (counted<"circle: solver fft">(method.solver == Solver::fft) &&
      !system.singular_values().smallest.value.is_zero())
    plain.emplace(scene, method);

  const solve::SingularEstimates& sigma =
      plain ? plain->singular_values() : system.singular_values();
  solve::MatrixResult result = solve::result_with_status(scene, Status::invalid_filament);
  const bool is_singular = sigma.smallest.value.is_zero();
  const bool is_bounded = !plain && circle.has_whole_series() && judge_singular_values(sigma).ok();
  result.cond_status = is_singular ? Status::singular : is_bounded ? Status::ok : Status::roundoff;
  if (!is_singular) result.log10_cond = sigma.log10_cond();

  const auto closed_form = [&](Index load, const typename Circle::Data& data) {
    if (!counted<"circle: noise">(scene.noise_of(load) > 0)) return system.solve(data);
    const Wide unit = circle.largest_datum(data) * normalized(scene.noise_of(load));
    return system.solve(data, system.noise_modes(data, unit, scene.options().seed));
  };
  const auto solution_of = [&](Index load, const typename Circle::Data& data) {
    if (!plain) return closed_form(load, data);
    auto [unknowns, data_norm] = plain->solve(load);
    ModalSolution solution = system.solution_of(data, std::move(unknowns));
    solution.data_norm = {data_norm, {}};
    return solution;
  };
  for (const Index load : valid_loads(scene)) {
    CellResult& cell = result.cells[load];
    cell = {.status = Status::singular, .digits = precision::plain_double, .path = Path::circle};
    if (!is_singular) {
      solve::Judge judge(scene, load);
      const typename Circle::Data data = circle.data_of(judge.filament());
      const ModalSolution solution = solution_of(load, data);
      CellResult* const kept = scene.options().keep_currents ? &judge.result() : nullptr;
      judge.take_currents(system.currents(data, solution, method.scheme == Scheme::invariant, kept),
                          sigma.smallest.value);
      circle.measure_field(data, solution, judge);
      // A plain solve has no bounds: only a comparison with the closed form can make it `ok`.
      if (scene.reuse().keeps_solution && !plain)
        result.kept = kept_circle_modes<Circle>(method, solution);
      if constexpr (is_complex<typename Circle::Entry>) {
        // The extinction may need more digits than a plain solve leaves in the currents.
        if (!scene.options().far_angle.empty() &&
            geometry::is_far(scene.filaments()[judge.filament()]))
          circle.measure_widths(data, plain ? closed_form(load, data) : solution, judge);
      }
      cell =
          std::move(judge).finish(result.cond_status, result.log10_cond, Path::circle, cell.digits);
    }
    cell.log10_reference_error = -HUGE_VAL;  // the errors come from the series, with no reference
  }
  return result;
}

template <class Circle>
std::optional<std::vector<Magnitude>> singular_values_by_terms(const Scene& scene,
                                                               const Method& method) {
  const Circle circle(scene, method);
  if (!circle.has_whole_series() || !judge_singular_values(circle.system().singular_values()).ok())
    return {};
  // Laplace's series is 4π times G. A wave's is G itself, and a Neumann row is −2π/ρ times ρ ∂/∂r.
  const Ring ring = Ring::of(scene, method);
  const Magnitude unit = Magnitude(method.n) / (scene.is_complex() ? 1 : 4 * std::numbers::pi) *
                         (ring.dirichlet ? 1 : 2 * std::numbers::pi / ring.radius);
  std::vector<Magnitude> sigma = circle.system().eigenvalue_sizes();
  for (Magnitude& value : sigma) value = value * unit;
  std::ranges::sort(sigma, std::greater{});
  return sigma;
}

}  // namespace

bool accepts(const Curve& shape, const Method& method, const Options& options) {
  if (!is_in_scope(options)) return false;
  if (!shape.is_circle() || model::collocation_points(method) != method.n ||
      (method.solver != Solver::automatic && method.solver != Solver::fft))
    return false;
  if (options.aux_scale < Scale::depth || method.placement == Placement::continuation) return true;
  // A ring so deep that it has passed the centre comes out turned by half a turn.
  const double depth = geometry::aux_curve_of(shape, options, method, 0).size *
                       geometry::depth_sign(options.problem);
  const double ratio = geometry::ring_ratio(shape.diameter() / 2, method.placement, depth);
  return !(ratio < 0 && ratio > -1);
}

std::size_t least_bytes(const Method& method) {
  const std::size_t per_source = 176 + (method.solver == Solver::fft ? plain_bytes_per_source : 0);
  return per_source * static_cast<std::size_t>(method.n) + numeric::fft_bytes(method.n);
}

solve::Cost cost(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  solve::Cost cost =
      scene.is_complex() ? WaveCircle::cost(scene, method) : LaplaceCircle::cost(scene, method);
  const double kept = options.keep_currents ? 2 * solve::number_bytes(scene, {}) * method.n : 0;
  const double results =
      (sizeof(CellResult) + kept + 24.0 * static_cast<double>(options.far_angle.size())) *
      static_cast<double>(scene.load_count());
  const bool is_plain = method.solver == Solver::fft;  // which is solved twice, to be compared
  cost.seconds *= is_plain ? 2 : 1;
  cost.bytes +=
      numeric::as_bytes(is_plain ? 2 * results + 1.0 * plain_bytes_per_source * method.n : results);
  return cost;
}

solve::MatrixResult solve(const Scene& scene, const Method& method) {
  const numeric::MemoryClaim memory(static_cast<double>(cost(scene, method).bytes),
                                    "for the circle's spectrum");
  const numeric::FftPlanScope plans;
  const BigPrecision precision(Rung{}.scalar_bits());
  return scene.is_complex() ? solve_with_terms<WaveCircle>(scene, method)
                            : solve_with_terms<LaplaceCircle>(scene, method);
}

solve::Cost singular_values_cost(const Scene& scene, const Method& method) {
  solve::Cost solving = cost(scene, method);
  solving.seconds /= static_cast<double>(std::max<std::size_t>(scene.load_count(), 1));
  solving.bytes += 2 * sizeof(double) * method.n;
  return solving;
}

std::optional<std::vector<Magnitude>> singular_values(const Scene& scene, const Method& method) {
  const numeric::MemoryClaim memory(static_cast<double>(singular_values_cost(scene, method).bytes),
                                    "for the circle's singular values");
  const numeric::FftPlanScope plans;
  const BigPrecision precision(Rung{}.scalar_bits());
  return scene.is_complex() ? singular_values_by_terms<WaveCircle>(scene, method)
                            : singular_values_by_terms<LaplaceCircle>(scene, method);
}

}  // namespace mfsweep::fast::circle
