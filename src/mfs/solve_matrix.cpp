#include "mfs/solve_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "mfs/arithmetic_check.hpp"
#include "mfs/insensitivity.hpp"
#include "mfs/paths.hpp"
#include "mfs/recheck.hpp"
#include "mfs/spectrum.hpp"
#include "model/loads.hpp"
#include "numeric/arithmetic/parallel.hpp"

namespace mfsweep::mfs {
namespace {

/// More digits cannot help a cell whose data are not defined, so it is not left as `roundoff`.
void fail_undefined_data(const Scene& scene, const Method& method, MatrixResult& result) {
  for (Index load = 0; load < std::ssize(result.cells) && scene.has_formulas(); ++load) {
    CellResult& cell = result.cells[load];
    if (cell.status != Status::roundoff || !std::isnan(cell.measures.log10_current_max)) continue;
    const auto missing = find_missing_value(scene, method, scene.filament_of(load));
    if (!missing) continue;
    cell = {.status = Status::failed};
    result.failure = fmt::format(
        "the formula \"{}\" has no value at the collocation point ({:.6g}, {:.6g}); take an N "
        "that has no point there, or move the formula's gap a little",
        missing->formula, missing->z.real(), missing->z.imag());
  }
}

MatrixResult solve_with_measures(const Scene& scene, const Method& method) {
  MatrixResult result = solve_on_path(scene, method, first_path(scene, method));
  fail_undefined_data(scene, method, result);
  try {
    recheck_with_more_digits(scene, method, result);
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
    if (scene.is_complex()) cell.field_imag.resize(scene.points().size());
  }
  const bool solved = result.cond_status == Status::ok || result.cond_status == Status::roundoff;
  if (rings > 0 && solved) measure_insensitivity(scene, method, result);
  if (scene.options().keep_singular_values) {
    result.log10_singular_values.assign(system_size(scene, method).columns, no_value);
    if (solved) measure_spectrum(scene, method, result);
  }
  return result;
}

MatrixResult failed_result(const Scene& scene, std::string cause, std::size_t bytes_wanted = 0) {
  MatrixResult result = result_with_status(scene, Status::failed);
  result.failure = std::move(cause);
  result.bytes_wanted = bytes_wanted;
  return result;
}

}  // namespace

Cost forecast(const Scene& scene, const Method& method) {
  if (!scene_aux_depth(scene, method)) return {.seconds = 1e-6};
  Cost cost = path_cost(scene, method, first_path(scene, method));
  if (!scene.options().observe.empty()) cost.then(insensitivity_cost(scene, method));
  if (scene.options().keep_singular_values) cost.then(spectrum_cost(scene, method));
  return cost;
}

MatrixResult solve_matrix(const Scene& scene, const Method& method, const Resources& resources) {
  require_sound_arithmetic();
  const numeric::ThreadLimit team(
      system_size(scene, method).columns < least_threaded_n ? 1 : resources.threads);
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
