// Tables of an angle and a radius, in place of x and y.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "mfsweep/geometry/curve.hpp"
#include "support/origin.hpp"

namespace mfsweep::outline {

/// What a table's two columns hold, by the shape's key `coordinates`. Without that key they are x
/// and y, but a table that looks polar is refused.
enum class Coordinates : std::uint8_t { xy, polar_degrees, polar_radians, unstated };

inline bool is_polar(Coordinates coordinates) {
  return coordinates == Coordinates::polar_degrees || coordinates == Coordinates::polar_radians;
}

/// The point of a row: first + i second, or with polar coordinates second × e^{i first}.
Point point_of_row(Coordinates coordinates, double first, double second);

/// Whether `angles` go steadily through one turn, in degrees or radians, beside positive `radii`.
bool looks_polar(std::span<const double> angles, std::span<const double> radii);

/// Throws InputError that asks for the key `coordinates`, because of `evidence`.
[[noreturn]] void refuse_unstated_polar(const support::Origin& line, std::string_view evidence);

/// Throws InputError unless the angles go about once around the pole. That shows a wrong unit, and
/// columns in the wrong order.
void check_polar_angles(Coordinates coordinates, std::span<const double> angles,
                        const support::Origin& line);

}  // namespace mfsweep::outline
