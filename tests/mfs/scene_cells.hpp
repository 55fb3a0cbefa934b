#pragma once

#include <gtest/gtest.h>

#include "mfs/solve_cell.hpp"
#include "mfs/solve_to_error.hpp"

namespace mfsweep::testing {

inline constexpr std::size_t test_bytes = std::size_t{1} << 31;

/// A cell that gives `aux_depth` and `rho_fil`, and vouches for errors down to 1e-5 only, which
/// keeps its reference cheap.
inline model::SceneCell depth_cell(std::vector<model::Body> bodies, const Method& method,
                                   const Filament& filament, Options options) {
  options.aux_scale = Scale::depth;
  options.filament_scale = Scale::rho;
  options.error_floor = 1e-5;
  return {model::Bodies(std::move(bodies)), method, filament, std::move(options)};
}

/// The cell by its own method, which must be `ok`.
inline CellSolution solved_ok(const model::SceneCell& cell, const std::vector<Point>& points = {}) {
  CellSolution solution = mfs::solve_cell_within(test_bytes, cell, points);
  EXPECT_EQ(solution.status, Status::ok) << solution.failure;
  return solution;
}

/// The cell's problem to this error, which must be reached.
inline CellSolution solved_to(double error, const model::SceneCell& cell,
                              const std::vector<Point>& points = {}) {
  const mfs::SolvedProblem problem(cell, error, test_bytes);
  EXPECT_TRUE(problem.reached()) << problem.cause() << ", at " << problem.error_estimate();
  return problem.solution(points);
}

inline Point field_value(const CellResult& cell, std::size_t point,
                         double FieldValue::*part = &FieldValue::scattered) {
  return {cell.field.at(point).*part,
          cell.field_imag.empty() ? 0 : cell.field_imag.at(point).*part};
}

}  // namespace mfsweep::testing
