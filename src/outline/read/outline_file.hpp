#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "outline/read/columns/polar_table.hpp"
#include "outline/read/listed_points.hpp"
#include "support/origin.hpp"

namespace mfsweep::outline {

struct OutlineFile {
  std::vector<ListedPoint> points{};
  std::vector<std::string> notes{};  ///< what was ignored, joined or assumed
  std::vector<Point> spurs{};        ///< points that were cut off where the curve touched itself
};

/// The x and y of each row of the file's table, as listed. Throws InputError with the line.
OutlineFile read_point_table(std::string_view bytes, const support::Origin& file,
                             Coordinates coordinates = Coordinates::xy);

/// Puts listed points in order around one simple closed curve, each once. Throws InputError with
/// the line if they are no such curve, or if that is in doubt. `tolerance` is how far a spur may
/// reach, over the diameter.
void close_outline(OutlineFile& outline, double tolerance, const support::Origin& file);

/// Where the second of two arcs from the same end starts, or 0 if the points are no such arcs.
std::size_t second_arc_start(Listing points);

/// Both steps: the outline in the bytes of a file, which `name` names in messages.
OutlineFile read_outline(std::string_view bytes, const std::string& name, double tolerance,
                         Coordinates coordinates = Coordinates::unstated);

}  // namespace mfsweep::outline
