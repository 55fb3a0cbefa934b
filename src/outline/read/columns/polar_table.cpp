#include "outline/read/columns/polar_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>

namespace mfsweep::outline {
namespace {

constexpr double turn_in_radians = 2 * std::numbers::pi;
constexpr double turn_in_degrees = 360;

double full_turn(Coordinates coordinates) {
  return coordinates == Coordinates::polar_degrees ? turn_in_degrees : turn_in_radians;
}

}  // namespace

Point point_of_row(Coordinates coordinates, double first, double second) {
  if (!is_polar(coordinates)) return {first, second};
  const double turn = full_turn(coordinates);
  const double angle = std::remainder(first, turn) * (turn_in_radians / turn);
  return {second * std::cos(angle), second * std::sin(angle)};
}

bool looks_polar(std::span<const double> angles, std::span<const double> radii) {
  constexpr std::size_t least_rows = 8;
  if (angles.size() < least_rows || std::ranges::min(radii) <= 0) return false;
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

void refuse_unstated_polar(const support::Origin& line, std::string_view evidence) {
  line.refuse(fmt::format(
      "{}; for a table of angle and radius, give the shape coordinates = \"polar_degrees\" or "
      "\"polar_radians\" (--set shape.coordinates=...), and for x and y coordinates = \"xy\"",
      evidence));
}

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

}  // namespace mfsweep::outline
