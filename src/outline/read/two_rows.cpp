// Converts a file that has all the x in one row and all the y in another.

#include <fmt/format.h>

#include <algorithm>

#include "outline/read/outline_cells.hpp"
#include "outline/read/table_conversion.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

struct LongRow {
  std::size_t line;
  std::string_view name;
  CellTexts cells;
};

/// A row without what comes before its numbers, such as "x," or "x = [".
LongRow long_row(std::size_t number, std::string_view line, char mark) {
  LongRow row{number, {}, {}};
  if (const std::size_t equals = line.find_first_of("=:"); equals != line.npos) {
    row.name = trimmed(line.substr(0, equals), " \t\"'{");
    line.remove_prefix(equals + 1);
  }
  line.remove_prefix(line.find_last_of('[', line.find_first_of("0123456789")) + 1);
  split_row(trimmed(line, "()[]{},; \t"), mark, row.cells, max_outline_points + 2);
  const auto first = std::ranges::find_if(
      row.cells, [&](auto cell) { return cell_number(cell, mark).has_value(); });
  if (first != row.cells.begin()) {
    if (row.name.empty()) row.name = row.cells[0];
    // Words may name the row. A missing first number, such as NaN, stays in it.
    const auto names_end = std::find_if(row.cells.begin(), first, [](std::string_view cell) {
      return cell == "NaN" || cell == "nan";
    });
    row.cells.erase(row.cells.begin(), names_end);
  }
  return row;
}

/// The name in the lines before a row: Octave's "# name: x", or the last of them.
std::string_view name_above(std::string_view lines) {
  constexpr std::string_view octave_mark = "# name: ";
  if (const std::size_t at = lines.rfind(octave_mark); at != lines.npos) {
    lines.remove_prefix(at + octave_mark.size());
    return lines.substr(0, lines.find('\n'));
  }
  lines = trimmed(lines, " \t\n:=");
  return trimmed(lines.substr(lines.rfind('\n') + 1), "#% ");
}

bool is_numbering(const LongRow& row, char mark) {
  const double first = cell_number(row.cells[0], mark).value_or(-1);
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    if (cell_number(row.cells[i], mark) != first + static_cast<double>(i)) return false;
  }
  return first == 0 || first == 1;
}

}  // namespace

std::optional<ConvertedTable> convert_two_rows(std::string_view text, const support::Origin& file) {
  ConvertedTable listing{.note = "x and y are read from rows", .mark = decimal_mark(text, file)};
  std::vector<LongRow> rows;
  int pairs = 0;
  const char* after_last_row = text.data();
  for_each_line(text, [&](std::size_t number, std::string_view line) {
    LongRow row = long_row(number, line, listing.mark);
    const auto numbers = std::ranges::count_if(
        row.cells, [&](auto cell) { return cell_number(cell, listing.mark).has_value(); });
    pairs += numbers == 2;
    if (numbers > 2) {
      if (row.name.empty()) row.name = name_above({after_last_row, line.data()});
      after_last_row = line.data() + line.size();
      rows.push_back(std::move(row));
    }
    return pairs < 3 && rows.size() < 5;
  });
  // Three short rows are a triangle, with an index or a z.
  if (pairs >= 3 || rows.size() < 2 || rows.size() > 4 ||
      (rows.size() > 2 && rows.back().cells.size() < 7)) {
    return std::nullopt;
  }
  if (rows.size() > 2 && is_numbering(rows[0], listing.mark)) {
    const std::size_t points = rows[0].cells.size();
    rows.erase(rows.begin());
    for (LongRow& row : rows) {
      if (row.cells.size() == points + 1) row.cells.erase(row.cells.begin());  // pandas' index
    }
  }
  std::string names;
  for (const LongRow& row : rows) {
    if (row.cells.size() != rows[0].cells.size()) {
      refuse_line(file, row.line,
                  fmt::format("this row has {} values and line {} has {}; x and y as rows need the "
                              "same number",
                              row.cells.size(), rows[0].line, rows[0].cells.size()));
    }
    for (const std::string_view cell : row.cells) {
      if (cell_number(cell, listing.mark)) continue;
      refuse_line(file, row.line, "there is text among the points: " + support::excerpt(cell));
    }
    names += fmt::format("{};", row.name);
  }
  listing.add(rows[0].line, "# " + names);
  for (std::size_t i = 0; i < rows[0].cells.size(); ++i) {
    std::string point;
    for (const LongRow& row : rows) (point += row.cells[i]) += ';';
    listing.add(rows[0].line, point);
  }
  return listing;
}

}  // namespace mfsweep::outline
