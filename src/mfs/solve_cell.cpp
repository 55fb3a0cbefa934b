#include "mfs/solve_cell.hpp"

#include <omp.h>

#include <new>

#include "mfs/keys/validate.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/error.hpp"
#include "model/layout.hpp"

namespace mfsweep {

CellSolution solve_cell(const Cell& cell, std::span<const Point> points) {
  return mfs::solve_cell_within(mfs::Resources{}.bytes, model::scene_cell(cell), points);
}

CellSolution mfs::solve_cell_within(std::size_t bytes, const model::SceneCell& cell,
                                    std::span<const Point> points) {
  return solve_in_scene(bytes, *scene_of_cell(cell, points), cell.method);
}

void mfs::require_finite(std::span<const Point> points) {
  for (const Point z : points) {
    if (!std::isfinite(std::abs(z))) throw InputError("a point of the field must be finite");
  }
}

std::unique_ptr<Scene> mfs::scene_of_cell(const model::SceneCell& cell,
                                          std::span<const Point> points, model::SceneReuse reuse) {
  mfs::validate(cell);
  require_finite(points);
  Options options = cell.options;
  options.keep_currents = true;
  return std::make_unique<Scene>(cell.bodies, std::move(options), std::vector{cell.filament},
                                 std::vector(points.begin(), points.end()), std::vector<double>(),
                                 std::move(reuse));
}

CellSolution mfs::solve_in_scene(std::size_t bytes, const Scene& scene, const Method& method,
                                 solve::KeptSolution* kept) {
  solve::MatrixResult result =
      mfs::solve_matrix(scene, method, {.threads = omp_get_max_threads(), .bytes = bytes});
  if (result.bytes_wanted == mfs::Resources{}.bytes) throw std::bad_alloc();  // with no budget
  if (kept != nullptr) *kept = std::move(result.kept);
  return {std::move(result.cells.front()), result.cond_status,
          source_points(scene, method),    std::move(result.log10_potential_gain),
          std::move(result.failure),       std::move(result.log10_singular_values)};
}

}  // namespace mfsweep
