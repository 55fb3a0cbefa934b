#include "mfs/solve_to_error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "mfs/arithmetic_check.hpp"
#include "mfs/solve_cell.hpp"
#include "mfsweep/error.hpp"
#include "model/measured_points.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "solve/adaptive/refinement.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::mfs {
namespace {

std::string cause_of(const solve::AdaptiveResult& result, const Options& options) {
  switch (result.shortfall) {
    case solve::Shortfall::none:
      return {};
    case solve::Shortfall::time:
      return fmt::format("more sources or digits would take over max_minutes = {}",
                         options.max_minutes);
    case solve::Shortfall::digits:
      return fmt::format("it needs more digits than max_digits = {}", options.max_digits);
    case solve::Shortfall::memory:
      return "more sources or digits would not fit into the memory";
    case solve::Shortfall::size:
      return fmt::format("it needs over {} unknowns, the limit of a dense matrix",
                         solve::max_dense_sources);
    case solve::Shortfall::resonance:
      return "the problem is at a resonance, where it has no unique solution";
    case solve::Shortfall::wall_density:
      return "the cavity's wall density is not known to so many digits";
    case solve::Shortfall::stalled:
      break;
  }
  return fmt::format(
      "more sources do not lower the residual near ({:.6g}, {:.6g}); the data may jump there, or "
      "the "
      "problem may be at a resonance or have no bounded solution",
      result.worst_place.real(), result.worst_place.imag());
}

}  // namespace

struct SolvedProblem::State {
  model::SceneCell cell;
  solve::AdaptiveResult result;
  std::string cause;

  [[nodiscard]] Scene scene(std::span<const Point> points = {}) const {
    require_finite(points);
    return {cell.bodies,
            cell.options,
            {cell.filament},
            {points.begin(), points.end()},
            {},
            {.wants_reference = false}};
  }
};

SolvedProblem::SolvedProblem(const model::SceneCell& cell, double error, std::size_t bytes) {
  require_sound_arithmetic();
  if (!(error > 0 && error < HUGE_VAL))
    throw InputError(fmt::format("error must be above 0, not {}", error));
  State state{cell, {}, {}};
  const Scene scene = state.scene();
  if (valid_filaments(scene).empty())
    throw InputError(
        "the filament lies on a wall or behind one, where there is no field; move it into the "
        "field");
  const numeric::MemoryAllowance allowance(bytes);
  state.result = solve::solve_adaptively(scene, {.error = error,
                                                 .max_seconds = 60 * cell.options.max_minutes,
                                                 .max_digits = cell.options.max_digits,
                                                 .stops_without_memory = true})
                     .front();
  state.cause = cause_of(state.result, cell.options);
  state_ = std::make_shared<const State>(std::move(state));
}

CellSolution SolvedProblem::solution(std::span<const Point> points) const {
  const Scene scene = state_->scene(points);
  CellSolution solution;
  if (state_->result.fine) {
    solution = state_->result.fine->solution(scene, 0);
    solution.status = reached() ? Status::ok : Status::roundoff;
  } else {
    solution.status = Status::failed;
    solution.failure = cause();
  }
  solution.field.resize(points.size());
  if (scene.is_complex()) solution.field_imag.resize(points.size());
  return solution;
}

std::vector<std::pair<std::string, std::string>> SolvedProblem::scattered_text(
    std::span<const Point> points) const {
  const Scene scene = state_->scene(points);
  std::vector<std::pair<std::string, std::string>> texts(points.size(), {"nan", "nan"});
  if (!state_->result.fine) return texts;
  // Two digits past the estimate, so that rounding the text adds nothing to the error.
  const double decimals = 2 - std::clamp(state_->result.error.log10(), -1e4, 0.0);
  const auto text_of = [&](const Big& value) {
    return decimal_text(value, std::lround(std::max(1.0, std::ceil(log10_abs(value) + decimals))));
  };
  const BigPrecision precision(128 + std::lround(3.4 * decimals));
  for (const model::PointBatch& batch : model::batches_of(scene, points)) {
    const Matrix<Complex<Big>> values = state_->result.fine->field(scene, batch);
    for (Index p = 0; p < values.cols(); ++p)
      texts[batch.indices[p]] = {text_of(values(0, p).re), text_of(values(0, p).im)};
  }
  return texts;
}

bool SolvedProblem::reached() const { return state_->result.shortfall == solve::Shortfall::none; }

double SolvedProblem::error_estimate() const { return state_->result.error.value(); }

const std::string& SolvedProblem::cause() const { return state_->cause; }

std::vector<Index> SolvedProblem::ring_sizes() const {
  return state_->result.fine ? state_->result.fine->ring_sizes() : std::vector<Index>();
}

}  // namespace mfsweep::mfs
