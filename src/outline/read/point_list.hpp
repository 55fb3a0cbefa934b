#pragma once

#include <deque>
#include <filesystem>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::outline {

/// The points of a table, one on each row, in their order and with their repeats. They need not
/// form a curve, so nothing is guessed from where they lie. The text is read piece by piece, and
/// "-" is standard input. Throws InputError with the line.
std::deque<Point> read_point_list(const std::filesystem::path& path);

}  // namespace mfsweep::outline
