#include "mfs/model/solve_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "mfs/measures/insensitivity.hpp"
#include "mfs/model/validate.hpp"
#include "mfs/precision/second_opinion.hpp"
#include "mfs/system/system.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "physics/arithmetic_check.hpp"
#include "physics/equation.hpp"

namespace mfsweep::mfs {
namespace {

MatrixResult solve_with_measures(const physics::Scene& scene, const Method& method) {
  MatrixResult result = system_for(scene.shape(), method, scene.options()).solve(scene, method);
  try {
    ask_the_ladder(scene, method, result);
  } catch (const numeric::MemoryShortage& shortage) {
    result.bytes_wanted = shortage.bytes;  // the cells stay `roundoff`
  } catch (const std::bad_alloc&) {
    result.bytes_wanted = 1;
  }
  const std::size_t rings = scene.options().observe.size();
  result.log10_potential_gain.assign(rings, no_value);
  for (CellResult& cell : result.cells) {
    cell.log10_roundoff_current.assign(rings, no_value);
    cell.log10_roundoff_potential.assign(rings, no_value);
    cell.field.resize(scene.points().size());
    if (physics::equation_of(scene.options()).is_complex())
      cell.field_imag.resize(scene.points().size());
  }
  const bool solved = result.cond_status == Status::ok || result.cond_status == Status::roundoff;
  if (rings > 0 && solved) measure_insensitivity(scene, method, result);
  return result;
}

MatrixResult failed_result(const physics::Scene& scene, std::string cause,
                           std::size_t bytes_wanted = 0) {
  MatrixResult result = result_with_status(scene, Status::failed);
  result.failure = std::move(cause);
  result.bytes_wanted = bytes_wanted;
  return result;
}

}  // namespace

MatrixResult result_with_status(const physics::Scene& scene, Status status) {
  MatrixResult result{.cond_status = status};
  result.cells.assign(scene.load_count(), {.status = status});
  return result;
}

Cost forecast(const physics::Scene& scene, const Method& method) {
  Cost cost = system_for(scene.shape(), method, scene.options()).forecast(scene, method);
  if (!scene.options().observe.empty()) cost.then(insensitivity_cost(scene, method));
  return cost;
}

MatrixResult solve_matrix(const physics::Scene& scene, const Method& method,
                          const Resources& resources) {
  physics::require_sound_arithmetic();
  const numeric::ThreadLimit team(method.n < least_threaded_n ? 1 : resources.threads);
  const numeric::MemoryAllowance allowance(resources.bytes);
  try {
    MatrixResult result = solve_with_measures(scene, method);
    result.bytes_used = allowance.peak();
    return result;
  } catch (const numeric::MemoryShortage& shortage) {
    return failed_result(scene, fmt::format("N = {} {}", method.n, shortage.what()),
                         shortage.bytes);
  } catch (const std::bad_alloc&) {
    return failed_result(scene, fmt::format("out of memory at N = {}", method.n), resources.bytes);
  } catch (const std::runtime_error& error) {
    return failed_result(scene, error.what());
  }
}

}  // namespace mfsweep::mfs
