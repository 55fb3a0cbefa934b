#include "python/cells.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "mfs/solve_matrix.hpp"
#include "model/scene.hpp"
#include "python/solves.hpp"
#include "solve/system/factored_matrix.hpp"
#include "study/drawings/common.hpp"
#include "study/errors/field_error.hpp"
#include "study/query/caveats.hpp"
#include "study/search/one_problem.hpp"
#include "support/cancel.hpp"
#include "support/wording.hpp"
#include "sweep/run/preflight.hpp"

namespace mfsweep::python {
namespace {

numeric::Memo kept_fits{8};

std::vector<std::string> error_warnings_of(const model::SceneCell& cell,
                                           const CellSolution& solution) {
  std::optional<study::FieldError> in_cavity;
  if (study::may_resonate(cell.options) && solution.status <= Status::roundoff) {
    in_cavity = study::cavity_error(cell, [](const Scene& scene, const Method& method) {
      return mfs::solve_matrix(scene, method,
                               {.threads = omp_get_max_threads(), .bytes = memory_for_a_cell()});
    });
  }
  return study::error_warnings(study::error_notes(cell, solution, in_cavity, {}), solution.status);
}

/// Enough for entries that are right to their last bit or two.
Rung rung_for_entries(const Scene& scene, const Method& method) {
  const Rung limbs = Rung::at_least(precision::dd);
  const BigPrecision precision(limbs.scalar_bits());
  double reach = std::abs(model::filament_places(scene)->front().z);
  for (const Point z : model::source_points(scene, method))
    reach = std::max(reach, std::abs(z) / model::length_unit(scene));
  return model::roundoff_at(limbs, reach) < Magnitude(1) ? limbs : Rung::big(limbs.digits);
}

/// What `use(layout, rung)` gives.
template <class Use>
Numbers with_layout(const Scene& scene, const Method& method, Use use) {
  const Rung rung = rung_for_entries(scene, method);
  return model::on_scalar(
      scene, rung, [&]<class T>() { return use(model::discretize<T>(scene, method, rung), rung); });
}

template <class T>
Point rounded(const T& entry) {
  return {to_double(numeric::real(entry)), to_double(numeric::imag(entry))};
}

}  // namespace

SolvedCell solve_one(const std::string& file, job::JobRequest request) {
  request.memory_bytes = memory_for_a_cell();
  request.fits = &kept_fits;
  job::Job job = job::load_job(file, request);
  sweep::require_one_cell(job, support::job_source(file));
  const auto scene = scene_of(job);
  const Method method = job.grid.method(0);
  if (!model::filament_places(*scene)->front().valid || !model::scene_aux_depth(*scene, method))
    sweep::require_valid_cell(job, file);  // It throws, and names the cause.
  solve::KeptSolution unknowns;
  CellSolution solution = solve_or_throw(*scene, method, &unknowns);
  const model::SceneCell cell = job.cell(0, 0);
  const job::Shape& shape = job.shapes.front();
  std::vector<std::string> notes =
      study::cell_caveats(shape.label, cell, solution, study::outline_deviation(shape));
  for (std::string& warning : error_warnings_of(cell, solution))
    notes.push_back(std::move(warning));
  auto kept = std::make_shared<KeptCell>(
      job.toml, KeptCell::State(cell, *scene, solution, std::move(unknowns)));
  return {std::move(job), std::move(solution), std::move(notes), study::ring_sizes(cell), {},
          std::move(kept)};
}

SolvedCell solve_to_error(const std::string& file, job::JobRequest request, double error) {
  study::check_error_goal(error);
  request.fits = &kept_fits;
  request.without_method = true;
  job::Job job = job::load_job(file, request);
  const std::string source = support::job_source(file);
  sweep::require_one_cell(job, source);
  const model::SceneCell cell = study::one_problem(job, source);
  const mfs::SolvedProblem answer = answer_of(cell, error);
  CellSolution solution = answer.solution();
  if (solution.status == Status::failed)
    throw std::runtime_error(solution.failure.empty() ? answer.cause() : solution.failure);
  const job::Shape& shape = job.shapes.front();
  std::vector<std::string> notes =
      study::answer_caveats(shape.label, cell, answer, error, study::outline_deviation(shape));
  return {std::move(job), std::move(solution), std::move(notes), answer.ring_sizes(), answer};
}

Numbers collocation_points_of(const std::string& toml) {
  const job::Job job = job::restore_job(toml);
  const auto scene = scene_of(job);
  const auto fill = [&]<class T>(const model::Layout<T>& layout, const Rung& /*rung*/) {
    Numbers points({layout.row_count}, true);
    for (const auto& [condition, nodes, first_row] : layout.rows) {
      for (Index p = 0; p < nodes->count(); ++p) {
        const Complex<RealOf<T>> offset(nodes->points()(p, 0), nodes->points()(p, 1));
        points.set(first_row + p, rounded(nodes->anchor() + offset) * model::length_unit(*scene));
      }
    }
    return points;
  };
  return with_layout(*scene, job.grid.method(0), fill);
}

Numbers matrix_of(const std::string& toml) {
  const job::Job job = job::restore_job(toml);
  const Method method = job.grid.method(0);
  const auto fill = [&]<class T>(const model::Layout<T>& layout, const Rung& /*rung*/) {
    constexpr Index tile_columns = 16;
    const Index n = layout.column_count;
    const numeric::MemoryAllowance allowance(memory_for_a_cell());
    const numeric::MemoryClaim claim(8.0 * static_cast<double>(parts_of<T> * layout.row_count * n),
                                     "for the matrix");
    Numbers matrix({layout.row_count, n}, is_complex<T>);
    for (const auto& [condition, nodes, first_row] : layout.rows) {
      const solve::Assembler<T> assembler(layout, condition, model::targets_at(*nodes));
      Matrix<T> tile(assembler.rows(), tile_columns);
      for (Index first = 0; first < n; first += tile_columns) {
        support::stop_if_cancelled();
        std::vector<Index> columns(std::min(tile_columns, n - first));
        std::iota(columns.begin(), columns.end(), first);
        assembler.fill(tile.view().col_range(0, std::ssize(columns)), columns);
        for (Index p = 0; p < tile.rows(); ++p) {
          for (const Index l : columns)
            matrix.set((first_row + p) * n + l, rounded(tile(p, l - first)) * layout.row_unit());
        }
      }
    }
    return matrix;
  };
  return with_layout(*scene_of(job), method, fill);
}

Numbers rhs_of(const std::string& toml) {
  const job::Job job = job::restore_job(toml);
  const auto scene = scene_of(job);
  const auto fill = [&]<class T>(const model::Layout<T>& layout, const Rung& rung) {
    const Matrix<T> row = solve::right_hand_sides(*scene, rung, layout, std::array<Index, 1>{0});
    Numbers data({row.cols()}, is_complex<T>);
    for (Index p = 0; p < row.cols(); ++p) data.set(p, rounded(row(0, p)) * layout.row_unit());
    return data;
  };
  return with_layout(*scene, job.grid.method(0), fill);
}

}  // namespace mfsweep::python
