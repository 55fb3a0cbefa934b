#include "mfs/paths.hpp"

#include "fast/circle/circle.hpp"
#include "fast/fourier/fourier.hpp"
#include "mfs/recheck.hpp"
#include "reference/reference.hpp"
#include "solve/exact/exact.hpp"
#include "solve/precision/ladder.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::mfs {
namespace {

/// Marks what needs a dense matrix that is too large. The cells keep any values and cap they have.
void mark_dense_limit(std::span<const Index> loads, solve::MatrixResult& result) {
  if (result.cond_status != Status::ok) {
    result.cond_status = Status::roundoff;
    result.cond_cap = Cap::dense_limit;
  }
  for (const Index load : loads) {
    CellResult& cell = result.cells[load];
    cell.status = Status::roundoff;
    cell.measures.log10_cond = result.log10_cond;
    if (cell.cap == Cap::none) cell.cap = Cap::dense_limit;
  }
}

solve::MatrixResult singular_result(const Scene& scene) {
  solve::MatrixResult result = solve::result_with_status(scene, Status::invalid_filament);
  result.cond_status = Status::singular;
  for (const Index load : valid_loads(scene)) result.cells[load].status = Status::singular;
  return result;
}

}  // namespace

Path first_path(const model::Bodies& bodies, const Method& method, const Options& options) {
  // The fast paths read the wall from the options, and expect the scheme that goes with it.
  if (!is_simple(bodies, options) || !bodies[0].walls.empty()) return Path::dense;
  if (fast::circle::accepts(*bodies.centred_curve(), method, options)) return Path::circle;
  return fast::fourier::accepts(method, options) ? Path::fourier : Path::dense;
}

Path first_path(const Scene& scene, const Method& method) {
  return first_path(scene.bodies(), method, scene.options());
}

std::size_t least_bytes(const model::Bodies& bodies, const Method& method, const Options& options) {
  const Path path = first_path(bodies, method, options);
  if (path == Path::circle) return fast::circle::least_bytes(method);
  if (path == Path::fourier) return fast::fourier::least_bytes(method);
  return numeric::as_bytes(
      solve::matrix_bytes(model::system_size(bodies, method, options), method, Rung{}));
}

solve::MatrixResult solve_on_path(const Scene& scene, const Method& method, Path path) {
  if (!scene_aux_depth(scene, method)) return solve::result_with_status(scene, Status::invalid_aux);
  if (!model::is_regularised(method) && has_coinciding_sources(scene, method))
    return singular_result(scene);
  if (path == Path::circle) {
    solve::MatrixResult result = fast::circle::solve(scene, method);
    if (method.solver == Solver::fft) compare_with_closed_form(scene, method, result);
    return result;
  }

  const numeric::MemoryClaim tables(reference::kept_bytes(scene), "for the reference");
  const auto errors = solve::reference_errors(scene);  // before the matrix takes its memory
  solve::MatrixResult result = solve::result_with_status(scene, Status::invalid_filament);
  const std::vector<Index> left =
      path == Path::fourier ? fast::fourier::solve(scene, method, result) : valid_loads(scene);
  if (method.n > solve::max_dense_sources) {
    mark_dense_limit(left, result);
  } else if (!left.empty() || result.cond_status != Status::ok) {
    solve::solve_dense(scene, method, left, result);
  }
  for (const Index load : valid_loads(scene))
    result.cells[load].log10_reference_error = (*errors)[scene.filament_of(load)].on_wall.log10();
  return result;
}

solve::Cost path_cost(const Scene& scene, const Method& method, Path path) {
  if (path == Path::circle) return fast::circle::cost(scene, method);
  auto [cost, needs_dense] =
      path == Path::fourier ? fast::fourier::forecast(scene, method) : fast::fourier::Forecast{};
  if (needs_dense && method.n <= solve::max_dense_sources) {
    const solve::Cost dense = solve::dense_cost(scene, method);
    if (!cost) cost = {.digits = dense.digits};
    cost->then(dense);
  }
  solve::Cost all = cost.value_or(solve::Cost{.seconds = 1e-6});
  all.bytes +=
      numeric::as_bytes(reference::kept_bytes(scene) +
                        solve::field_bytes(scene, Rung::at_least(all.digits), scene.load_count()));
  return all;
}

}  // namespace mfsweep::mfs
