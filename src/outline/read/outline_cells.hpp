// The lines, cells and numbers in the text of an outline file.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/origin.hpp"

namespace mfsweep::outline {

inline constexpr std::size_t max_outline_points = 1'000'000;
inline constexpr std::size_t max_other_lines = 100'000;
inline constexpr std::size_t max_row_cells = 32;

using CellTexts = std::vector<std::string_view>;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
inline bool is_whole(double value) { return value == std::floor(value); }
inline bool ends_cell(char c) { return c == ' ' || c == '\t' || c == ';' || c == '|' || c == '\f'; }

/// Throws InputError for a line of a file.
[[noreturn]] void refuse_line(support::Origin file, std::size_t line, std::string_view cause);

std::string_view trimmed(std::string_view text, std::string_view characters);

/// Replaces typographic minus signs, spaces and quotes, and full-width characters, by ASCII.
std::string with_ascii_signs(std::string text);

/// Parses a finite number with the decimal mark `mark`. It accepts 1., .5, +1, 1D-3 and 1,234.5.
std::optional<double> cell_number(std::string_view cell, char mark);

/// Where the line's comment starts. A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
std::size_t comment_start(std::string_view line);

/// Calls visit(number, text) for each line, without its comment, until it returns false.
template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (!visit(number, line.substr(0, comment_start(line)))) return;
  }
}

/// Sets `cells` to the row's cells that are not empty. It stops soon after `max_count` cells.
void split_row(std::string_view row, char mark, CellTexts& cells,
               std::size_t max_count = max_row_cells);

/// Returns '.' or ',', whichever makes more of the first rows read as numbers. Throws InputError if
/// a comma could mark either decimals or thousands.
char decimal_mark(std::string_view text, const support::Origin& file);

}  // namespace mfsweep::outline
