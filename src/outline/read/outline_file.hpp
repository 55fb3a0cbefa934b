#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/geometry/curve.hpp"
#include "outline/read/listed_points.hpp"
#include "support/origin.hpp"

namespace mfsweep::outline {

/// What a table's two columns hold, by the shape's key `coordinates`. Without that key they are x
/// and y, but a table that looks polar is refused.
enum class Coordinates : std::uint8_t { xy, polar_degrees, polar_radians, unstated };

inline bool is_polar(Coordinates coordinates) {
  return coordinates == Coordinates::polar_degrees || coordinates == Coordinates::polar_radians;
}

struct OutlineFile {
  std::vector<ListedPoint> points{};
  std::vector<std::string> notes{};  ///< what was ignored, joined or assumed
  std::vector<Point> spurs{};        ///< points that were cut off where the curve touched itself
};

/// What a table's points are: samples of a curve, or a wall's corners.
enum class PointsAre : std::uint8_t { samples, corners };

/// The x and y of each row of the file's table, as listed. Throws InputError with the line.
OutlineFile read_point_table(std::string_view bytes, const support::Origin& file,
                             Coordinates coordinates = Coordinates::xy,
                             PointsAre meaning = PointsAre::samples);

/// Puts listed points in order around one simple closed curve, each once. Throws InputError with
/// the line if they are no such curve, or if that is in doubt. `tolerance` is how far a spur may
/// reach, over the diameter.
void close_outline(OutlineFile& outline, double tolerance, const support::Origin& file);

/// Where the second of two arcs from the same end starts, or 0 if the points are no such arcs.
std::size_t second_arc_start(PointSpan points);

/// Calls read_point_table and close_outline on the bytes of a file. Messages call the file `name`.
OutlineFile read_outline(std::string_view bytes, const std::string& name, double tolerance,
                         Coordinates coordinates = Coordinates::unstated);

/// The corners of a wall, in the file's order. A last point that repeats the first is dropped, with
/// a note. Messages call the file `name`.
OutlineFile read_vertices(std::string_view bytes, const std::string& name,
                          Coordinates coordinates = Coordinates::unstated);

/// If the points are a closed curve and then open sections, such as a camber line, keeps the curve
/// and notes the rest. Throws InputError if a second closed curve follows under a title.
void drop_open_sections(OutlineFile& outline, const support::Origin& file);

[[noreturn]] void refuse_second_curve(const support::Origin& file, const ListedPoint& start,
                                      const ListedPoint& end_of_first);

/// The name of the drawing, map or spreadsheet format whose signature the file has, or "". It
/// serves to explain why a file could not be read as a table of points.
std::string_view other_format(std::string_view bytes);

/// Reads a table with a point on each row, keeping their order and repeats. The points need not
/// form a curve, so nothing is guessed from where they lie. The file is read in chunks, and "-" is
/// standard input. Throws InputError with the line.
std::deque<Point> read_point_list(const std::filesystem::path& path);

}  // namespace mfsweep::outline
