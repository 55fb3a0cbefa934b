// Tables of an angle and a radius, in place of x and y.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>

#include "outline/read/columns/point_table.hpp"

namespace mfsweep::outline {
namespace {

constexpr double turn_in_radians = 2 * std::numbers::pi;
constexpr double turn_in_degrees = 360;

double full_turn(Coordinates coordinates) {
  return coordinates == Coordinates::polar_degrees ? turn_in_degrees : turn_in_radians;
}

std::vector<double> column_values(const PointTable& table, std::size_t column) {
  std::vector<double> values;
  values.reserve(table.rows.size());
  for (const OutlineRow* row : table.rows) values.push_back(table.number(*row, column));
  return values;
}

/// Whether `angles` go steadily through one turn, in degrees or radians, beside positive `radii`.
bool looks_polar(std::span<const double> angles, std::span<const double> radii) {
  constexpr std::size_t min_rows = 8;
  if (angles.size() < min_rows || std::ranges::min(radii) <= 0) return false;
  if (!std::ranges::is_sorted(angles) && !std::ranges::is_sorted(angles, std::greater{}))
    return false;
  const double span = std::abs(angles.back() - angles.front());
  const double mean_step = span / static_cast<double>(angles.size() - 1);
  // The last row may lie a step before the first, or repeat it.
  const auto spans = [&](double turn) {
    return span > turn - 2 * mean_step && span < turn + mean_step / 2;
  };
  return spans(turn_in_degrees) || spans(turn_in_radians);
}

[[noreturn]] void refuse_unstated_polar(const support::Origin& line, std::string_view evidence) {
  line.refuse(fmt::format(
      "{}; for a table of angle and radius, give the shape coordinates = \"polar_degrees\" or "
      "\"polar_radians\" among the shape's keys, and for x and y coordinates = \"xy\"",
      evidence));
}

/// Throws InputError unless the angles go about once around the origin. This catches a wrong unit,
/// and columns in the wrong order.
void check_polar_angles(Coordinates coordinates, std::span<const double> angles,
                        const support::Origin& line) {
  const double turn = full_turn(coordinates);
  double swept = 0;
  for (std::size_t i = 1; i < angles.size(); ++i)
    swept += std::remainder(angles[i] - angles[i - 1], turn);
  const auto [low, high] = std::ranges::minmax(angles);
  if (std::abs(swept) > turn / 2 && high - low < 1.5 * turn) return;
  const bool in_degrees = coordinates == Coordinates::polar_degrees;
  line.refuse(fmt::format(
      "the angles, from {:.6g} to {:.6g} {}, do not go once around the origin; if they are {}, "
      "use coordinates = \"polar_{}\", and if the radius comes first, add the header r,theta",
      low, high, in_degrees ? "degrees" : "radians", in_degrees ? "radians" : "degrees",
      in_degrees ? "radians" : "degrees"));
}

}  // namespace

Point point_of_row(Coordinates coordinates, double first, double second) {
  if (!is_polar(coordinates)) return {first, second};
  const double turn = full_turn(coordinates);
  const double angle = std::remainder(first, turn) * (turn_in_radians / turn);
  return {second * std::cos(angle), second * std::sin(angle)};
}

void refuse_if_polar(const PointTable& table, const CoordinateColumns& columns,
                     const support::Origin& file) {
  const support::Origin first_line{.source = file.source, .line = table.rows[0]->line};
  const ColumnNames names = read_column_names(table.text, *table.rows[0]);
  const bool is_chosen = columns.error.empty();
  if (is_chosen && !names.axes.empty() && names.axes[columns.x] == 'x' &&
      names.axes[columns.y] == 'y')
    return;
  if (!names.polar_axes.empty() || !names.polar_clash.empty()) {
    refuse_unstated_polar(first_line, "the header names an angle and a radius");
  }
  if (!is_chosen) return;
  const std::vector<double> x = column_values(table, columns.x);
  const std::vector<double> y = column_values(table, columns.y);
  if (looks_polar(x, y) || looks_polar(y, x)) {
    refuse_unstated_polar(first_line, "one column runs through a full turn, as an angle does");
  }
}

void check_polar_columns(const PointTable& table, const CoordinateColumns& columns,
                         Coordinates coordinates, const support::Origin& file) {
  const support::Origin first_line{.source = file.source, .line = table.rows[0]->line};
  check_polar_angles(coordinates, column_values(table, columns.x), first_line);
  for (const OutlineRow* row : table.rows) {
    if (const double radius = table.number(*row, columns.y); radius < 0)
      refuse_line(file, row->line, fmt::format("the radius {} is negative", radius));
  }
}

}  // namespace mfsweep::outline
