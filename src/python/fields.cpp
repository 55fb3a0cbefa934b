#include "python/fields.hpp"

#include <omp.h>

#include <array>

#include "job/job.hpp"
#include "mfs/solve_cell.hpp"
#include "mfs/solve_matrix.hpp"
#include "model/layout.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "python/solves.hpp"
#include "solve/exact/exact.hpp"
#include "study/search/one_problem.hpp"

namespace mfsweep::python {
namespace {

/// A row for each of these members, and a column for each point.
Numbers rows_of(const CellResult& cell, std::span<double FieldValue::*const> members,
                bool is_complex) {
  Numbers rows({std::ssize(members), std::ssize(cell.field)}, is_complex);
  for (std::size_t at = 0; const auto member : members) {
    for (std::size_t i = 0; i < cell.field.size(); ++i)
      rows.set(at++, {cell.field[i].*member, is_complex ? cell.field_imag.at(i).*member : 0});
  }
  return rows;
}

constexpr std::array field_members{&FieldValue::scattered, &FieldValue::total, &FieldValue::hx,
                                   &FieldValue::hy};

Scene scene_with_points(const KeptCell::State& kept, Options options, std::span<const Point> points,
                        bool wants_reference) {
  model::SceneReuse reuse = reuse_of(kept.cell.bodies, kept.shape_key);
  reuse.wants_reference = wants_reference;
  options.keep_singular_values = false;
  return {kept.cell.bodies,
          std::move(options),
          {kept.cell.filament},
          {points.begin(), points.end()},
          {},
          std::move(reuse)};
}

/// The field of the kept unknowns, which is `ok` if the cell is and its own bounds hold.
CellResult summed_field(const KeptCell::State& kept, std::span<const Point> points,
                        bool wants_reference) {
  Options options = kept.cell.options;  // The cell has the other answers already.
  options.force = options.charge = false;
  options.far_angle.clear();
  options.at.clear();
  const Scene scene = scene_with_points(kept, std::move(options), points, wants_reference);
  const bool is_large =
      model::system_size(scene, kept.cell.method).columns >= mfs::least_threaded_n;
  const numeric::ThreadLimit team(is_large ? omp_get_max_threads() : 1);
  const numeric::MemoryAllowance allowance(memory_for_a_cell());
  solve::Judge judge(scene, 0);
  judge.result().measures = kept.measures;
  if (!points.empty()) kept.unknowns(scene, judge);
  judge.result().status = judge.has_ok_answers() ? kept.status : Status::roundoff;
  return std::move(judge.result());
}

}  // namespace

KeptCell::State::State(model::SceneCell given, const Scene& scene, const CellSolution& solution,
                       solve::KeptSolution kept)
    : cell(std::move(given)),
      shape_key(scene.reuse().shape_key),
      status(solution.status),
      path(solution.path),
      measures(solution.measures),
      unknowns(status <= Status::roundoff ? std::move(kept) : nullptr) {}

const KeptCell::State& KeptCell::state() {
  const std::scoped_lock lock(mutex_);
  if (!state_) {
    const job::Job job = job::restore_job(toml_);
    const auto scene = scene_of(job);
    solve::KeptSolution unknowns;
    ++solves_;
    const CellSolution solution = solve_or_throw(*scene, job.grid.method(0), &unknowns);
    state_.emplace(job.cell(0, 0), *scene, solution, std::move(unknowns));
  }
  return *state_;
}

FieldRows KeptCell::field(std::span<const Point> points) {
  mfs::require_finite(points);
  const State& kept = state();
  const auto rows_for = [&](const CellResult& cell) {
    return FieldRows{cell.status,
                     rows_of(cell, field_members, model::is_complex_problem(kept.cell.options))};
  };
  const CellResult summed = kept.unknowns ? summed_field(kept, points, false) : CellResult();
  if (summed.status == kept.status) return rows_for(summed);
  ++solves_;
  return rows_for(
      solve_or_throw(scene_with_points(kept, kept.cell.options, points, false), kept.cell.method));
}

Numbers KeptCell::reference(std::span<const Point> points) {
  constexpr std::array member{&FieldValue::reference};
  const State& kept = state();
  const bool is_complex = model::is_complex_problem(kept.cell.options);
  // A circle's reference is one more sum of its series.
  if (kept.unknowns && kept.path == Path::circle)
    return rows_of(summed_field(kept, points, true), member, is_complex);
  const Scene scene = scene_with_points(kept, kept.cell.options, points, true);
  if (!kept.unknowns) {
    ++solves_;
    return rows_of(solve_or_throw(scene, kept.cell.method), member, is_complex);
  }
  const numeric::MemoryAllowance allowance(memory_for_a_cell());
  const auto parts = solve::exact_at_points(scene);
  Numbers row({1, std::ssize(points)}, is_complex);
  for (Index p = 0; p < std::ssize(points); ++p)
    row.set(p, {(*parts)(0, p), is_complex ? (*parts)(1, p) : 0});
  return row;
}

mfs::SolvedProblem KeptAnswer::answer() {
  const std::scoped_lock lock(mutex_);
  if (!answer_)
    answer_ = answer_of(study::one_problem(job::restore_job(toml_), "the stored job"), error_);
  return *answer_;
}

FieldRows KeptAnswer::field(std::span<const Point> points) {
  mfs::require_finite(points);
  const mfs::SolvedProblem solved = answer();
  const CellSolution solution = solved.solution(points);
  FieldRows field{solution.status,
                  rows_of(solution, field_members, !solution.currents_imag.empty())};
  if (study::needs_text(error_)) field.texts = solved.scattered_text(points);
  return field;
}

}  // namespace mfsweep::python
