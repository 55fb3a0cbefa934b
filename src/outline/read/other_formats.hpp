#pragma once

#include <string_view>

namespace mfsweep::outline {

/// The name of a format of drawings, maps or spreadsheets whose marks the file bears, or else
/// nothing. It explains why a file could not be read as a table of points.
std::string_view other_format(std::string_view bytes);

}  // namespace mfsweep::outline
