#include "mfs/model/solve_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <optional>

#include "mfs/measures/insensitivity.hpp"
#include "mfs/model/validate.hpp"
#include "mfs/precision/comparison.hpp"
#include "mfs/system/system.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "physics/equation.hpp"

namespace mfsweep::mfs {
namespace {

MatrixResult solve_by_method(const physics::Scene& scene, const Method& method) {
  return system_for(scene.shape(), method, scene.options()).solve(scene, method);
}

/// Whether a cell is one for which double precision promises `ok`, to within the measures' bounds.
bool is_easy(const physics::Scene& scene, const Measures& measures) {
  return scene.options().problem == Problem::exterior && measures.log10_cond < 8.01 &&
         std::min(measures.log10_error, measures.log10_residual) > -8.02;
}

/// What is promised to nine digits.
void take_answers(const CellResult& from, CellResult& to) {
  to.field = from.field;
  to.field_imag = from.field_imag;
  to.far_field = from.far_field;
  to.far_field_imag = from.far_field_imag;
  to.echo_width = from.echo_width;
  to.measures.force_x = from.measures.force_x;
  to.measures.force_y = from.measures.force_y;
}

/// With fixed digits, the ladder gives a second opinion on two kinds of `roundoff` cell: an easy
/// one, where the bound for least squares can be too cautious; and one in which only the field at
/// points falls short. The cell keeps its measures if they are right, and takes the ladder's field.
/// It also stands in for a closed form that has lost its digits.
void ask_the_ladder(const physics::Scene& scene, const Method& method, MatrixResult& result) {
  Method climbing = method;
  climbing.digits = precision::automatic;
  climbing.solver = Solver::automatic;
  std::optional<MatrixResult> bare;
  std::optional<MatrixResult> exact;
  for (std::size_t i = 0;
       i < result.cells.size() && method.n <= most_dense_sources && method.cutoff == 0; ++i) {
    CellResult& cell = result.cells[i];
    if (cell.status != Status::roundoff || cell.cap != Cap::none) continue;
    if (!bare && !scene.points().empty()) {
      bare = solve_by_method(
          physics::Scene(scene.shape(), scene.options(), scene.filaments(), {}, scene.noises()),
          method);
    }
    const bool only_the_field = bare && bare->cells[i].status == Status::ok;
    const bool stands_in =
        !only_the_field && cell.path == Path::circle && method.solver == Solver::automatic;
    if (!only_the_field && !stands_in &&
        (method.solver == Solver::fft || !is_easy(scene, cell.measures)))
      continue;
    if (!exact) exact = dense_system.solve(scene, climbing);
    if (stands_in) {
      cell = exact->cells[i];
      if (result.cond_status != Status::ok) {
        result.cond_status = exact->cond_status;
        result.cond_cap = exact->cond_cap;
        result.log10_cond = exact->log10_cond;
      }
      continue;
    }
    CellResult mended = cell;
    take_answers(exact->cells[i], mended);
    if (exact->cells[i].status == Status::ok &&
        (only_the_field ||
         is_within_promise(mended, exact->cells[i], scene.options().error_floor))) {
      mended.status = result.cond_status = Status::ok;
      cell = std::move(mended);
    }
  }
}

MatrixResult solve_with_measures(const physics::Scene& scene, const Method& method) {
  MatrixResult result = solve_by_method(scene, method);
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
