#include <omp.h>

#include "mfs/scene_geometry.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfs/validate.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep {
namespace {

std::vector<Point> source_positions(const Scene& scene, const Method& method) {
  if (!scene_aux_depth(scene, method)) return {};
  const BigPrecision precision(Rung{}.scalar_bits());
  const Matrix<double> points = scene_nodes<double>(scene, Rung{}, method.n)
                                    ->points_of(*scene_aux_curve(scene, method, Rung{}));
  std::vector<Point> sources(method.n);
  for (Index l = 0; l < method.n; ++l)
    sources[l] = Point(points(l, 0), points(l, 1)) * length_unit(scene);
  return sources;
}

}  // namespace

CellSolution solve_cell(const Cell& cell, std::span<const Point> points) {
  validate(cell);
  for (const Point z : points) {
    if (!std::isfinite(std::abs(z))) throw InputError("a point of the field must be finite");
  }
  Options options = cell.options;
  options.keep_currents = true;
  const Scene scene(cell.shape, std::move(options), {cell.filament},
                    {points.begin(), points.end()});
  MatrixResult result = solve_matrix(scene, cell.method, {.threads = omp_get_max_threads()});
  return {std::move(result.cells.front()), result.cond_status, source_positions(scene, cell.method),
          std::move(result.log10_potential_gain), std::move(result.failure)};
}

}  // namespace mfsweep
