#include "study/drawings/field_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "mfsweep/mfs/paper.hpp"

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

}  // namespace

Incident::Incident(const Cell& cell)
    : filament(geometry::filament_position(cell.shape, cell.options.problem,
                                           cell.options.filament_scale, cell.filament)),
      direction(geometry::ray_direction(cell.filament.phi)) {}

double Incident::potential(Point z) const {
  if (!filament) return (z * std::conj(direction)).real();
  return z == *filament ? HUGE_VAL : paper::incident_potential(*filament, z);
}

Point Incident::scattered_gradient(const FieldValue& field, Point z) const {
  const Point own = filament ? -1.0 / (2 * std::numbers::pi * std::conj(z - *filament)) : direction;
  return Point(-field.hy, field.hx) - own;
}

FieldLines::FieldLines(const Cell& cell, Viewport viewport) : incident_(cell), viewport_(viewport) {
  for (int j = 0; j <= coarse_steps; ++j) {
    for (int i = 0; i <= coarse_steps; ++i) {
      const Point z = viewport.at(1.0 * i / coarse_steps, 1.0 * j / coarse_steps);
      grid_.push_back(z);
      points_.push_back(geometry::in_field_region(cell.shape, cell.options.problem, z)
                            ? z
                            : cell.shape.at(geometry::nearest_parameter(cell.shape, z)));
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
  if (totals.empty()) return "$field_lines << END\nEND\n";
  const auto [low, high] = std::ranges::minmax(totals);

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
  return text + fmt::format(
                    "END\nset contour base\nunset surface\n"
                    "set cntrparam levels incremental {}, {}, 1.\nset format '%.7g'\n"
                    "set table $field_lines\nsplot $potential\nunset table\nunset contour\n",
                    0.5 / field_line_count, 1.0 / field_line_count);
}

}  // namespace mfsweep::study
