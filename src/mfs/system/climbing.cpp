// The systems that climb the precision ladder: with the matrix, or first with its Fourier form.

#include "mfs/model/settings.hpp"
#include "mfs/precision/ladder.hpp"
#include "mfs/precision/rung_choice.hpp"
#include "mfs/system/system.hpp"
#include "physics/equation.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

std::size_t least_dense_bytes(const Curve& shape, const Method& method, const Options& options) {
  return numeric::as_bytes(matrix_bytes(shape, method, options, Rung{}));
}

/// The share of the cells whose field neither double nor two limbs can sum, as its terms cancel.
double own_field_share(const physics::Scene& scene, const Method& method, double log10_cond) {
  const auto places = physics::filament_places(scene);
  const std::vector<Index> filaments = physics::valid_filaments(scene);
  const std::size_t step = 1 + filaments.size() / 16;
  double share = 0;
  for (std::size_t i = 0; i < filaments.size(); i += step) {
    const double error = physics::equation_of(scene.options())
                             .guess_error(scene, method, log10_cond, (*places)[filaments[i]])
                             .log10();
    const double currents = std::max(0.0, log10_cond + error + 2);
    if (currents - std::max(error, std::log10(scene.options().error_floor)) > 28)
      share += static_cast<double>(step) / static_cast<double>(filaments.size());
  }
  return std::min(share, 1.0);
}

Cost ladder_cost(const physics::Scene& scene, const Method& method) {
  const auto cost_on = [&](const Rung& rung) {
    const double own_fields =
        rung.limbs == 1 || rung.limbs == 2
            ? 0.3
            : own_field_share(scene, method, predicted_log10_cond(scene, method));
    return rung_cost(scene, method, rung, scene.load_count(), own_fields);
  };
  Cost cost = cost_on(first_rung(scene, method));
  if (!climbs(method)) return cost;
  // An error under the rung's noise, and above the floor, takes a second rung.
  const double cond = predicted_log10_cond(scene, method);
  const double needed = std::min(-std::log10(scene.options().error_floor), 2 * cond) + 4;
  const auto second = needed > cost.digits ? rung_for(scene, method, needed).rung : std::nullopt;
  if (second) cost.then(cost_on(*second));
  return cost;
}

bool has_fourier_form(const Curve& /*shape*/, const Method& method, const Options& options) {
  const physics::FourierMethod* fourier = physics::equation_of(options).fourier();
  return method.solver == Solver::automatic && fourier != nullptr &&
         fourier->holds(method, options);
}

std::size_t least_fourier_bytes(const Curve& /*shape*/, const Method& method,
                                const Options& /*options*/) {
  return 200 * static_cast<std::size_t>(physics::collocation_points(method));
}

/// With the step that some cells take next, if the form's own digits fall short of them.
std::optional<Cost> modal_cost(const physics::Scene& scene, const Method& method) {
  std::optional<Cost> cost = paying_fourier_cost(scene, method, first_fourier_rung(method));
  if (!cost || !climbs(method)) return cost;
  const Options& options = scene.options();
  const double cond = predicted_log10_cond(scene, method);
  double lacking = 0;
  for (const Index filament : physics::valid_filaments(scene)) {
    const double error =
        physics::equation_of(options)
            .guess_error(scene, method, cond, (*physics::filament_places(scene))[filament])
            .log10();
    // The form gives ten digits of the currents, and the error to ten digits of 1/κ.
    lacking = std::max(lacking, -cond - 10 - std::max(error, std::log10(options.error_floor)));
    if (options.force) lacking = std::max(lacking, cond + error + 1);
  }
  if (lacking <= 0) return cost;
  // The ladder aims a digit above what it lacks, and a bound lies about a digit above its error.
  const Rung wanted = Rung::with_roundoff(-(16 + lacking + 2));
  if (const auto second = paying_fourier_cost(scene, method, wanted)) {
    cost->then(*second);
  } else if (method.n <= most_dense_sources) {
    cost->then(ladder_cost(scene, method));
  }
  return cost;
}

template <Path First>
Cost climbing_cost(const physics::Scene& scene, const Method& method) {
  if (!physics::scene_aux_depth(scene, method)) return {.seconds = 1e-6};
  const std::optional<Cost> modal =
      First == Path::fourier ? modal_cost(scene, method) : std::nullopt;
  Cost cost = modal                            ? *modal
              : method.n <= most_dense_sources ? ladder_cost(scene, method)
                                               : Cost{.seconds = 1e-6};
  cost.bytes +=
      numeric::as_bytes(physics::equation_of(scene.options()).reference_bytes(scene) +
                        field_bytes(scene, Rung::at_least(cost.digits), scene.load_count()));
  return cost;
}

template <Path First>
MatrixResult solve_by_climbing(const physics::Scene& scene, const Method& method) {
  if (!physics::scene_aux_depth(scene, method))
    return result_with_status(scene, Status::invalid_aux);
  const physics::Equation& equation = physics::equation_of(scene.options());
  const numeric::MemoryClaim tables(equation.reference_bytes(scene), "for the reference");
  const auto errors = equation.reference_errors(scene);  // before the matrix takes its memory
  MatrixResult result = result_with_status(scene, Status::invalid_filament);
  climb_ladder(scene, method, First, result);
  for (const Index i : physics::valid_loads(scene))
    result.cells[i].log10_reference_error = (*errors)[scene.filament_of(i)].log10();
  return result;
}

}  // namespace

const System dense_system{[](const Curve&, const Method&, const Options&) { return true; },
                          least_dense_bytes, climbing_cost<Path::dense>,
                          solve_by_climbing<Path::dense>};
const System fourier_system{has_fourier_form, least_fourier_bytes, climbing_cost<Path::fourier>,
                            solve_by_climbing<Path::fourier>};

}  // namespace mfsweep::mfs
