#include "study/drawings/field_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "mfsweep/mfs/paper.hpp"
#include "model/scene.hpp"
#include "study/drawings/common.hpp"

namespace mfsweep::study {
namespace {

constexpr int coarse_steps = 64;
constexpr int fine_steps = 3 * coarse_steps;
constexpr int field_line_count = 22;

double bilinear(const std::vector<double>& coarse, double across, double up) {
  const int i = std::min(static_cast<int>(across * coarse_steps), coarse_steps - 1);
  const int j = std::min(static_cast<int>(up * coarse_steps), coarse_steps - 1);
  const auto along_row = [&](int row) {
    const double* left = &coarse[row * (coarse_steps + 1) + i];
    return std::lerp(left[0], left[1], across * coarse_steps - i);
  };
  return std::lerp(along_row(j), along_row(j + 1), up * coarse_steps - j);
}

/// The real part of a formula at z, or of its slope in a direction. NaN where it has no value.
double evaluated(const formula::Formula& formula, Point z, std::optional<Point> direction = {}) {
  const BigPrecision precision(128);
  const Point along = direction.value_or(0);
  const formula::Place place{z.real(), z.imag(), along.real(), along.imag()};
  const auto [value, error] = direction ? formula.slope(place) : formula.value(place);
  return error < Magnitude(HUGE_VAL) ? to_double(numeric::real(value)) : no_value;
}

}  // namespace

Incident::Incident(const model::SceneCell& cell) : filament(filament_of(cell)) {
  const Options& options = cell.options;
  if (options.load == Load::filament && !filament)
    direction = geometry::ray_direction(cell.filament.phi);
  if (options.load == Load::incident) {
    formula.emplace(options.formulas.at(cell.filament.formula), formula::Use::field,
                    model::is_complex_problem(options));
  }
}

double Incident::potential(Point z) const {
  if (formula) return evaluated(*formula, z);
  if (!filament) return (z * std::conj(direction)).real();
  return z == *filament ? HUGE_VAL : paper::incident_potential(*filament, z);
}

Point Incident::scattered_gradient(const FieldValue& field, Point z) const {
  Point own = direction;
  if (filament) own = -1.0 / (2 * std::numbers::pi * std::conj(z - *filament));
  if (formula) own = {evaluated(*formula, z, 1.0), evaluated(*formula, z, Point(0, 1))};
  return Point(-field.hy, field.hx) - own;
}

FieldLines::FieldLines(const model::SceneCell& cell, Viewport viewport)
    : incident_(cell), viewport_(viewport) {
  const Curve& shape = *cell.bodies.centred_curve();
  for (int j = 0; j <= coarse_steps; ++j) {
    for (int i = 0; i <= coarse_steps; ++i) {
      const Point z = viewport.at(1.0 * i / coarse_steps, 1.0 * j / coarse_steps);
      grid_.push_back(z);
      points_.push_back(geometry::in_field_region(shape, cell.options.problem, z)
                            ? z
                            : shape.at(geometry::nearest_parameter(shape, z)));
    }
  }
}

std::string FieldLines::script(std::span<const FieldValue> field, bool exact) const {
  const double reach = 4 * viewport_.half_side / coarse_steps;
  std::vector<double> coarse;
  std::vector<double> totals;
  for (std::size_t k = 0; k < grid_.size(); ++k) {
    double value = exact ? field[k].reference : field[k].scattered;
    const Point beyond = grid_[k] - points_[k];
    if (beyond != Point{}) {  // extrapolate linearly, so that the lines reach the wall unbent
      const Point gradient = incident_.scattered_gradient(field[k], points_[k]);
      value += (gradient * std::conj(beyond)).real() * std::min(1.0, reach / std::abs(beyond));
    } else if (std::abs(grid_[k] - incident_.filament.value_or(HUGE_VAL)) > reach / 2 &&
               std::isfinite(value)) {
      totals.push_back(value + incident_.potential(grid_[k]));
    }
    coarse.push_back(value);
  }
  std::erase_if(totals, [](double total) { return !std::isfinite(total); });
  if (totals.empty()) return "$field_lines << END\nEND\n";
  std::ranges::sort(totals);
  // A formula may be singular anywhere, so its most extreme values do not set the levels.
  const std::size_t few = incident_.formula ? totals.size() / 200 : 0;
  const double low = totals[few];
  const double high = totals[totals.size() - 1 - few];
  // The level lines of a constant would be those of its roundoff.
  if (high - low <= 1e-13 * std::abs(high)) return "$field_lines << END\nEND\n";

  std::string text = "$potential << END\n";
  for (int j = 0; j <= fine_steps; ++j) {
    for (int i = 0; i <= fine_steps; ++i) {
      const double across = 1.0 * i / fine_steps;
      const double up = 1.0 * j / fine_steps;
      const Point z = viewport_.at(across, up);
      const double incident = incident_.potential(z);
      const double level = (bilinear(coarse, across, up) + incident - low) / (high - low);
      text += fmt::format("{:.7g} {:.7g} {:.6f}\n", z.real(), z.imag(),
                          std::isfinite(level) ? std::clamp(level, -1.0, 2.0) : 2.0);
    }
    text += '\n';
  }
  return text + "END\n" + contour_script("$potential");
}

std::string contour_script(std::string_view surface) {
  return fmt::format(
      "set contour base\nunset surface\n"
      "set cntrparam levels incremental {}, {}, 1.\nset format '%.7g'\n"
      "set table $field_lines\nsplot {}\nunset table\nunset contour\n",
      0.5 / field_line_count, 1.0 / field_line_count, surface);
}

}  // namespace mfsweep::study
