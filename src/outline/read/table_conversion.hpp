// Converts points that are not written as a plain table into one.

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/origin.hpp"

namespace mfsweep::outline {

/// A file's text written again, with a point on each line.
struct ConvertedTable {
  std::string note;
  char mark = '.';  ///< the decimal mark
  std::string text{};
  std::vector<std::size_t> lines{};  ///< for each line of `text`, its line number in the file

  void add(std::size_t line, std::string_view content) {
    (text += content) += '\n';
    lines.push_back(line);
  }
};

/// If a unit follows the numbers, as in "3.5mm 2mm", removes it. Throws InputError if units differ.
void drop_units(std::string& text, const support::Origin& file);

/// Each of these returns nothing unless the text has its format, and throws InputError if the text
/// is ambiguous.
std::optional<ConvertedTable> convert_gmsh_points(std::string_view text,
                                                  const support::Origin& file);
std::optional<ConvertedTable> convert_complex_numbers(std::string_view text,
                                                      const support::Origin& file);
std::optional<ConvertedTable> convert_two_rows(std::string_view text, const support::Origin& file);

inline std::optional<ConvertedTable> convert_to_table(std::string_view text,
                                                      const support::Origin& file) {
  for (const auto relist : {convert_gmsh_points, convert_complex_numbers, convert_two_rows}) {
    if (std::optional<ConvertedTable> listing = relist(text, file)) return listing;
  }
  return std::nullopt;
}

}  // namespace mfsweep::outline
