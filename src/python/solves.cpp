#include "python/solves.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <stdexcept>
#include <utility>

#include "job/shape/body_family.hpp"
#include "job/top_level_keys.hpp"
#include "mfs/solve_cell.hpp"
#include "mfs/solve_matrix.hpp"
#include "model/layout.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "support/scope_guard.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/session.hpp"

namespace mfsweep::python {
namespace {

numeric::Memo kept_scenes{16};
numeric::Memo kept_shapes{16};
numeric::Memo kept_factorizations{(std::size_t{256} << 20) / numeric::Memo::entry_bytes};

/// All that fixes a job's scene, but for the filament.
std::string shape_key_of(const job::Job& job) {
  std::string key = job::options_toml(job.options) + job.shapes.front().table;
  // A table may name a file, whose points can change.
  for (const model::Body& body : job.shapes.front().bodies) {
    if (const Curve* curve = body.boundary.curve()) {
      key += job::fourier_lines(*curve);
      continue;
    }
    for (const Point z : body.boundary.polygon()->given_vertices())
      key += fmt::format("{},{};", z.real(), z.imag());
  }
  for (const job::Axis& axis : job.grid.axes()) {
    const bool counts =
        axis.changes() != mfs::Changes::matrix && axis.changes() != mfs::Changes::filament;
    key += fmt::format("{}={}\n", axis.name(), counts ? axis.text(0) : "");
  }
  return key + job.options.data;
}

/// If `is_wanted`, a BLAS with a pool of its own gets all threads while the returned guard lives.
auto widened_blas_pool(bool is_wanted) {
  const bool widens = is_wanted && numeric::blas_pool_threads();
  if (widens) numeric::set_blas_pool_threads(omp_get_max_threads());
  return support::ScopeGuard([widens] {
    if (widens) numeric::set_blas_pool_threads(1);
  });
}

}  // namespace

std::size_t memory_for_a_cell() {
  static const std::size_t bytes =
      sweep::rank_share(sweep::read_machine_limits(sweep::Session())).bytes;
  return bytes;
}

model::SceneReuse reuse_of(const model::Bodies& bodies, const std::string& shape_key) {
  return {*kept_shapes.get(shape_key, [&] { return std::make_shared<model::ShapeCache>(bodies); }),
          &kept_factorizations, shape_key};
}

std::shared_ptr<const Scene> scene_of(const job::Job& job) {
  const std::string shape_key = shape_key_of(job);
  std::string key = shape_key;
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.changes() == mfs::Changes::filament) key += '\n' + axis.text(0);
  }
  return *kept_scenes.get(key, [&] {
    const model::SceneCell cell = job.cell(0, 0);
    model::SceneReuse reuse = reuse_of(cell.bodies, shape_key);
    reuse.keeps_solution = true;
    return std::shared_ptr<const Scene>(mfs::scene_of_cell(cell, {}, std::move(reuse)));
  });
}

CellSolution solve_or_throw(const Scene& scene, const Method& method, solve::KeptSolution* kept) {
  const auto pool =
      widened_blas_pool(model::system_size(scene, method).columns >= mfs::least_threaded_n);
  CellSolution solution = mfs::solve_in_scene(memory_for_a_cell(), scene, method, kept);
  if (solution.status == Status::failed) throw std::runtime_error(solution.failure);
  return solution;
}

mfs::SolvedProblem answer_of(const model::SceneCell& cell, double error) {
  const auto pool = widened_blas_pool(true);
  return {cell, error, memory_for_a_cell()};
}

}  // namespace mfsweep::python
