// Removes the units that follow the numbers, as in "3.5mm 2mm".

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "outline/read/outline_cells.hpp"
#include "outline/read/table_conversion.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

/// Spellings of one unit stand in one row. Angles come first.
constexpr std::array<std::array<std::string_view, 4>, 13> unit_spellings{{
    {"deg", "\u00b0"},
    {"nm"},
    {"um", "\u00b5m", "\u03bcm", "micron"},
    {"mm"},
    {"cm"},
    {"dm"},
    {"m", "meters", "metres"},
    {"km"},
    {"mil", "mils"},
    {"in", "inch", "inches", "\""},
    {"ft", "feet"},
    {"px", "pixel", "pixels"},
    {"pt"},
}};

struct UnitMark {
  std::string_view text;  ///< with the spaces before it
  std::size_t unit;
  bool is_own_cell;  ///< a comma, a semicolon or a tab comes before it
};

std::vector<UnitMark> units_in(std::string_view line) {
  std::vector<UnitMark> marks;
  const std::size_t quote = line.find('"');
  const bool quotes_are_inches = quote != line.npos && quote > 0 && is_digit(line[quote - 1]);
  for (std::size_t at = 1; at < line.size(); ++at) {
    const bool ends_number =
        is_digit(line[at - 1]) || (at > 1 && line[at - 1] == '.' && is_digit(line[at - 2]));
    if (!ends_number || is_digit(line[at]) || line[at] == '.') continue;
    const bool is_own_cell = line[at] == ',' || line[at] == ';' || line[at] == '\t';
    const std::size_t start = line.find_first_not_of(' ', at + is_own_cell);
    if (start == line.npos || is_digit(line[start]) || line[start] == '-') continue;
    const std::string_view ahead = line.substr(start, 8);
    const std::size_t size = ahead[0] == '"' ? 1 : ahead.find_first_of(" \t,;|)]}\"'");
    const std::string word = support::lower_case(ahead.substr(0, size));
    if (word.empty() || (word == "\"" && !quotes_are_inches)) continue;
    for (std::size_t unit = 0; unit < unit_spellings.size(); ++unit) {
      if (std::ranges::count(unit_spellings[unit], word) == 0) continue;
      marks.push_back({line.substr(at, start + word.size() - at), unit, is_own_cell});
    }
  }
  return marks;
}

/// Whether most of the first lines with digits have two units.
bool has_units(std::string_view text) {
  int with = 0;
  int without = 0;
  for_each_line(text, [&](std::size_t, std::string_view line) {
    if (std::ranges::any_of(line, is_digit)) ++(units_in(line).size() > 1 ? with : without);
    return with + without < 200;
  });
  return with >= 2 && with >= without;
}

}  // namespace

void drop_units(std::string& text, const support::Origin& file) {
  if (!has_units(text)) return;
  std::string plain;
  std::size_t copied = 0;
  std::size_t length_unit = 0;
  for_each_line(text, [&](std::size_t number, std::string_view line) {
    const std::vector<UnitMark> marks = units_in(line);
    const bool is_title = marks.size() == 1 && is_letter(trimmed(line, " \t\"")[0]);
    if (is_title) return true;
    for (const UnitMark& mark : marks) {
      if (length_unit == 0) length_unit = mark.unit;
      if (mark.unit != 0 && mark.unit != length_unit) {
        refuse_line(file, number,
                    fmt::format("the units {} and {} are mixed; give all points in one unit",
                                unit_spellings[length_unit][0], unit_spellings[mark.unit][0]));
      }
      if (mark.is_own_cell) continue;  // a column of labels, which a header may name
      const auto at = static_cast<std::size_t>(mark.text.data() - text.data());
      plain.append(text, copied, at - copied);
      copied = at + mark.text.size();
    }
    return true;
  });
  text = plain.append(text, copied);
}

}  // namespace mfsweep::outline
