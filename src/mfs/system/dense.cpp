// The system that forms the matrix, and climbs the precision ladder with it.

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

Cost dense_cost(const physics::Scene& scene, const Method& method) {
  if (!physics::scene_aux_depth(scene, method)) return {.seconds = 1e-6};
  Cost cost = ladder_cost(scene, method);
  cost.bytes += numeric::as_bytes(physics::equation_of(scene.options()).reference_bytes(scene));
  return cost;
}

MatrixResult solve_dense(const physics::Scene& scene, const Method& method) {
  if (!physics::scene_aux_depth(scene, method))
    return result_with_status(scene, Status::invalid_aux);
  const physics::Equation& equation = physics::equation_of(scene.options());
  const numeric::MemoryClaim tables(equation.reference_bytes(scene), "for the reference");
  const auto errors = equation.reference_errors(scene);  // before the matrix takes its memory
  MatrixResult result = result_with_status(scene, Status::invalid_filament);
  climb_ladder(scene, method, result);
  for (const Index i : physics::valid_loads(scene)) {
    result.cells[i].path = Path::dense;
    result.cells[i].log10_reference_error = (*errors)[scene.filament_of(i)].log10();
  }
  return result;
}

}  // namespace

const System dense_system{[](const Curve&, const Method&, const Options&) { return true; },
                          least_dense_bytes, dense_cost, solve_dense};

}  // namespace mfsweep::mfs
