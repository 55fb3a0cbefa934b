#include "mfs/recheck.hpp"

#include <algorithm>
#include <optional>

#include "fast/circle/circle.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfs/paths.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::mfs {
namespace {

bool within_of_truth(double value, double truth, double bound) {
  return value == truth || (std::isnan(value) && std::isnan(truth)) ||
         std::abs(value - truth) <= bound;
}

bool answer_within_promise(double value, double truth) {
  return within_of_truth(value, truth, 0.5e-9 * std::max(1.0, std::abs(truth)));
}

bool field_within_promise(const FieldValue& value, const FieldValue& truth) {
  return std::ranges::all_of(
      std::array{&FieldValue::scattered, &FieldValue::total, &FieldValue::hx, &FieldValue::hy},
      [&](auto part) { return answer_within_promise(value.*part, truth.*part); });
}

/// True if a computed cell is within half of each bound that `ok` promises from the true one.
bool is_within_promise(const CellResult& computed, const CellResult& truth, double error_floor) {
  const auto agrees = [&](const MeasureInfo& measure) {
    if (measure.floor == Floor::one) {
      const double exact = measure.field.get(truth);
      return within_of_truth(measure.field.get(computed), exact,
                             measure.tolerance / 2 * std::max(1.0, std::abs(exact)));
    }
    const double floor = measure.floor == Floor::none      ? -HUGE_VAL
                         : measure.floor == Floor::current ? truth.measures.log10_current_max - 5
                                                           : std::log10(error_floor);
    return within_of_truth(std::max(measure.field.get(computed), floor),
                           std::max(measure.field.get(truth), floor), measure.tolerance / 2);
  };
  return std::ranges::all_of(measure_table, agrees) &&
         std::ranges::equal(computed.field, truth.field, field_within_promise) &&
         std::ranges::equal(computed.field_imag, truth.field_imag, field_within_promise) &&
         std::ranges::equal(computed.field_at, truth.field_at, answer_within_promise) &&
         std::ranges::equal(computed.field_at_imag, truth.field_at_imag, answer_within_promise) &&
         std::ranges::equal(computed.far_field, truth.far_field, answer_within_promise) &&
         std::ranges::equal(computed.far_field_imag, truth.far_field_imag, answer_within_promise) &&
         std::ranges::equal(computed.echo_width, truth.echo_width, answer_within_promise) &&
         std::ranges::equal(computed.charge, truth.charge, answer_within_promise);
}

/// Whether a cell is one for which double precision promises `ok`, to within the measures' bounds.
bool is_easy(const Scene& scene, const Measures& measures) {
  return scene.is_simple() && scene.options().problem == Problem::exterior &&
         measures.log10_cond < 8.01 &&
         std::min(measures.log10_error, measures.log10_residual) > -8.02;
}

/// Copies the values that are promised to nine digits.
void take_answers(const CellResult& from, CellResult& to) {
  to.field = from.field;
  to.field_imag = from.field_imag;
  to.field_at = from.field_at;
  to.field_at_imag = from.field_at_imag;
  to.far_field = from.far_field;
  to.far_field_imag = from.far_field_imag;
  to.echo_width = from.echo_width;
  to.charge = from.charge;
  to.measures.scattering_width = from.measures.scattering_width;
  to.measures.extinction_width = from.measures.extinction_width;
  to.measures.force_x = from.measures.force_x;
  to.measures.force_y = from.measures.force_y;
}

/// Each of its solves is made once, when a cell first needs it.
class Recheck {
 public:
  Recheck(const Scene& scene, const Method& method, solve::MatrixResult& result)
      : scene_(scene), method_(method), result_(result) {}

  void review(std::size_t load) {
    const CellResult& cell = result_.cells[load];
    if (cell.status != Status::roundoff || cell.cap != Cap::none) return;
    if (is_ok_without_points(load)) return confirm(load, true);
    if (cell.path == Path::circle && method_.solver == Solver::automatic) return replace_cell(load);
    if (method_.solver != Solver::fft && is_easy(scene_, cell.measures)) confirm(load, false);
  }

 private:
  bool is_ok_without_points(std::size_t load) {
    if (scene_.points().empty()) return false;
    if (!without_points_) {
      const Scene bare(scene_.bodies(), scene_.options(), scene_.filaments(), {}, scene_.noises(),
                       scene_.reuse());
      without_points_ = solve_on_path(bare, method_, first_path(bare, method_));
    }
    return without_points_->cells[load].status == Status::ok;
  }

  const solve::MatrixResult& exact() {
    Method climbing = method_;
    climbing.digits = precision::automatic;
    climbing.solver = Solver::automatic;
    if (!exact_) exact_ = solve_on_path(scene_, climbing, Path::dense);
    return *exact_;
  }

  void replace_cell(std::size_t load) {
    result_.cells[load] = exact().cells[load];
    result_.kept = exact().kept;
    if (result_.cond_status == Status::ok) return;
    result_.cond_status = exact().cond_status;
    result_.cond_cap = exact().cond_cap;
    result_.log10_cond = exact().log10_cond;
  }

  void confirm(std::size_t load, bool is_ok_but_for_points) {
    const CellResult& truth = exact().cells[load];
    if (truth.status != Status::ok) {
      if (is_ok_but_for_points) result_.cells[load].cap = truth.cap;
      return;
    }
    // The points may have sent the cell down another path, whose measures nothing has checked.
    CellResult cell = (is_ok_but_for_points ? *without_points_ : result_).cells[load];
    take_answers(truth, cell);
    if (!is_ok_but_for_points && !is_within_promise(cell, truth, scene_.options().error_floor))
      return;
    if (result_.cond_status != Status::ok) result_.log10_cond = cell.measures.log10_cond;
    cell.status = result_.cond_status = Status::ok;
    result_.cells[load] = std::move(cell);
    result_.kept = exact().kept;
  }

  const Scene& scene_;
  const Method& method_;
  solve::MatrixResult& result_;
  std::optional<solve::MatrixResult> without_points_;
  std::optional<solve::MatrixResult> exact_;
};

}  // namespace

void compare_with_closed_form(const Scene& scene, const Method& method,
                              solve::MatrixResult& result) {
  if (result.cond_status == Status::singular) return;
  Method closed = method;
  closed.solver = Solver::automatic;
  const solve::MatrixResult truth = fast::circle::solve(scene, closed);
  if (std::abs(result.log10_cond - truth.log10_cond) <= 0.005)
    result.cond_status = truth.cond_status;
  for (const Index load : valid_loads(scene)) {
    if (is_within_promise(result.cells[load], truth.cells[load], scene.options().error_floor))
      result.cells[load].status = truth.cells[load].status;
  }
}

void recheck_with_more_digits(const Scene& scene, const Method& method,
                              solve::MatrixResult& result) {
  if (method.n > solve::max_dense_sources || method.cutoff > 0) return;
  Recheck recheck(scene, method, result);
  for (std::size_t load = 0; load < result.cells.size(); ++load) recheck.review(load);
}

}  // namespace mfsweep::mfs
