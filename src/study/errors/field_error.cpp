#include "study/errors/field_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>
#include <utility>
#include <vector>

#include "job/large_error.hpp"
#include "model/scene.hpp"
#include "study/errors/error_excess.hpp"

namespace mfsweep::study {
namespace {

/// Sample points on a golden-angle spiral, so that no symmetry puts all of them on a mode's nodal
/// lines. If the cavity is not star-shaped, some may fall outside it and get no values.
std::vector<Point> points_in_cavity(const Curve& shape) {
  constexpr int count = 24;
  std::vector<Point> points(count);
  for (int j = 0; j < count; ++j) {
    const double t = 2 * std::numbers::pi * std::numbers::phi * j;
    points[j] = 0.95 * std::sqrt((j + 0.5) / count) * shape.at(t);
  }
  return points;
}

/// For any other cavity, points that are spread evenly over its box by the additive recurrence of
/// the plastic number. There are more, since many may lie behind a wall.
std::vector<Point> points_in_box(const geometry::Box& box) {
  constexpr int count = 64;
  constexpr double plastic = 1.324717957244746;
  std::vector<Point> points(count);
  for (int j = 0; j < count; ++j) {
    points[j] = {
        std::lerp(box.low.real(), box.high.real(), std::fmod(0.5 + j / plastic, 1)),
        std::lerp(box.low.imag(), box.high.imag(), std::fmod(0.5 + j / (plastic * plastic), 1))};
  }
  return points;
}

std::optional<std::string> note_if_amplified(std::string_view where, const FieldError& error,
                                             double log10_wall_error) {
  const double on_wall = std::pow(10, log10_wall_error);
  if (!(error.size > 10 * on_wall)) return {};
  return fmt::format(
      "the error {} reaches {:.1e} in a field of {:.2g}, far above the wall's {:.1e}", where,
      error.size, error.field, on_wall);
}

}  // namespace

bool has_free_constant(const model::SceneCell& cell) {
  return cell.options.problem == Problem::interior && !model::is_complex_problem(cell.options) &&
         !model::has_held_wall(cell.bodies, cell.options);
}

void FieldError::add(const model::SceneCell& cell, const CellResult& solution) {
  if (has_free_constant(cell)) return;  // The two differ by that constant, which is no error.
  for (std::size_t p = 0; p < solution.field.size(); ++p) {
    const auto value = [&](double FieldValue::*part) {
      return Point(solution.field[p].*part,
                   solution.field_imag.empty() ? 0 : solution.field_imag[p].*part);
    };
    const Point reference = value(&FieldValue::reference);
    const double miss = std::abs(value(&FieldValue::scattered) - reference);
    if (std::isnan(miss)) continue;
    ++points;
    // Each of the two is good to 1e-9 of max(1, its size), in both parts.
    if (miss <= std::max(size, 3e-9 * std::max(1.0, std::abs(reference)))) continue;
    size = miss;
    field = std::abs(reference);
  }
}

bool may_resonate(const Options& options) {
  return options.problem == Problem::interior && model::is_complex_problem(options);
}

FieldError cavity_error(const model::SceneCell& cell, const MatrixSolver& solve) {
  Options options = cell.options;
  options.keep_currents = false;
  options.keep_singular_values = false;
  options.observe.clear();
  options.at.clear();
  options.at_grid = 0;
  const Scene scene(cell.bodies, options, {cell.filament},
                    model::is_simple(cell.bodies, options)
                        ? points_in_cavity(*cell.bodies.centred_curve())
                        : points_in_box(cell.bodies.box()));
  FieldError error;
  error.add(cell, solve(scene, cell.method).cells.front());
  return error;
}

std::optional<std::string> point_error_note(const FieldError& error, double log10_wall_error) {
  return note_if_amplified("at the points", error, log10_wall_error);
}

std::optional<std::string> cavity_error_note(const FieldError& error, double log10_wall_error) {
  if (error.points == 0) {
    return "the error inside the cavity could not be measured, for lack of a reference there or of "
           "memory. Near a resonance it is far above the wall's";
  }
  const auto note = note_if_amplified("inside the cavity", error, log10_wall_error);
  if (!note) return {};
  return *note + ", as it does near a resonance";
}

std::vector<std::string> error_notes(const model::SceneCell& cell, const CellResult& solution,
                                     const std::optional<FieldError>& in_cavity,
                                     const FieldError& at_points) {
  std::vector<std::string> notes;
  if (const double excess = error_excess(cell, solution); excess > 0)
    notes.push_back(large_error_text(excess, model::has_formulas(cell.options)));
  const double on_wall = solution.measures.log10_error;
  if (in_cavity) {
    if (auto note = cavity_error_note(*in_cavity, on_wall)) notes.push_back(*note);
  }
  if (auto note = point_error_note(at_points, on_wall)) notes.push_back(*note);
  return notes;
}

std::vector<std::string> error_warnings(std::vector<std::string> notes, Status status) {
  for (std::string& note : notes) note.insert(0, "warning: ");
  if (!notes.empty() && status == Status::ok) {
    notes.push_back(fmt::format("the status {}. `mfsweep tune` finds a setting for a smaller error",
                                job::meaning_of_ok));
  }
  return notes;
}

}  // namespace mfsweep::study
