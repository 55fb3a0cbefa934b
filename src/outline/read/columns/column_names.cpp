#include "outline/read/columns/point_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <vector>

#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

/// The words for x and for y, each between spaces. An earlier pair goes before a later one.
struct AxisWords {
  std::string_view x;
  std::string_view y;
  bool in_degrees = false;
};

constexpr std::array<AxisWords, 7> axis_words{{
    {" x ", " y "},
    {" easting eastings east e rechtswert ", " northing northings north n hochwert "},
    {" longitude lon long lng ", " latitude lat ", true},
    {" r rho radius ", " z "},
    {" re real ", " im imag imaginary "},
    {" col column ", " row "},
    {" x ", " z "},
}};

/// An angle takes the place of x, and a radius that of y.
constexpr AxisWords polar_words{
    " theta phi angle ang azimuth deg degrees radians winkel \u03b8 \u03c6 \u03d5 ",
    " radius r rho \u03c1 "};

/// The words of a name in lower case: "POINT_X", "decimalLatitude" and "R[m]" have two each. A
/// Greek letter is a word of its own.
std::vector<std::string> name_words(std::string_view name) {
  std::vector<std::string> words;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (name[i] == '\xce' || name[i] == '\xcf') words.emplace_back(name.substr(i, 2));
    if (!is_letter(name[i])) continue;
    if (i == 0 || !is_letter(name[i - 1]) || (name[i] < 'a' && name[i - 1] >= 'a'))
      words.emplace_back();
    words.back() += static_cast<char>(name[i] | 0x20);
  }
  return words;
}

/// x, y or z if a name starts or ends with that letter alone, or else 0.
char lettered_axis(std::string_view typed) {
  const std::string name = support::lower_case(typed);
  const bool leads = name.size() == 1 || !is_letter(name[1]);
  const bool trails = name.size() > 2 && !is_letter(name[name.size() - 2]);
  const auto is_axis = [](char c) { return c >= 'x' && c <= 'z'; };
  return leads && is_axis(name[0]) ? name[0] : trails && is_axis(name.back()) ? name.back() : '\0';
}

bool names_one_of_each(std::string_view axes) {
  return std::ranges::count(axes, 'x') == 1 && std::ranges::count(axes, 'y') == 1;
}

bool is_among(const std::string& word, std::string_view list) {
  return list.find(' ' + word + ' ') != std::string_view::npos;
}

/// For each name, gives x or y by its first word that names an axis and has at least `min_letters`
/// letters, or else 0.
std::string worded_axes(const CellTexts& names, const AxisWords& words, std::size_t min_letters) {
  std::string axes(names.size(), '\0');
  for (std::size_t c = 0; c < names.size(); ++c) {
    for (const std::string& word : name_words(names[c])) {
      if (word.size() < min_letters || axes[c] != '\0') continue;
      axes[c] = is_among(word, words.x) ? 'x' : is_among(word, words.y) ? 'y' : '\0';
    }
  }
  return axes;
}

std::string axes_by_words(const CellTexts& names, const AxisWords& words) {
  // A single letter may be a unit or an index, so it counts only if longer words name no pair.
  for (const std::size_t min_letters : {2, 1}) {
    std::string axes = worded_axes(names, words, min_letters);
    if (names_one_of_each(axes)) return axes;
  }
  // Two names that differ only in the axis' letter at one end, as rlim and zlim, or posx and posy.
  for (std::size_t a = 0; a < names.size(); ++a) {
    const std::string x = support::lower_case(names[a]);
    for (std::size_t b = 0; b < names.size(); ++b) {
      const std::string y = support::lower_case(names[b]);
      for (const std::size_t at : {std::size_t{0}, x.size() - 1}) {
        if (x.size() != y.size() || !is_among({x[at]}, words.x) || !is_among({y[at]}, words.y) ||
            std::string(x).erase(at, 1) != std::string(y).erase(at, 1)) {
          continue;
        }
        std::string axes(names.size(), '\0');
        axes[a] = 'x';
        axes[b] = 'y';
        return axes;
      }
    }
  }
  return {};
}

/// The ways to split a header line into exactly `width` names.
std::vector<CellTexts> header_splits(const OutlineRows& text, std::string_view line,
                                     std::size_t width) {
  std::vector<CellTexts> cuts;
  const auto add = [&](CellTexts names) {
    std::erase_if(names, [](std::string_view name) { return name[0] == '(' || name[0] == '['; });
    if (names.size() + 1 == width) names.insert(names.begin(), "-");  // an index has no name
    if (names.size() == width) cuts.push_back(std::move(names));
  };
  // A prefix may come before the names, as in "columns: Z R" or Tecplot's "VARIABLES = Z, R".
  for (std::string_view names : {line, line.substr(line.find_first_of(":=") + 1)}) {
    add(text.cells(names));
    CellTexts fields;  // which may hold spaces
    while (!names.empty() && fields.size() <= width) {
      const std::string_view field = names.substr(0, names.find_first_of(",;|\t"));
      names.remove_prefix(std::min(field.size() + 1, names.size()));
      if (const auto name = trimmed(field, " \"'"); !name.empty()) fields.push_back(name);
    }
    add(std::move(fields));
  }
  return cuts;
}

/// Returns a message if a header names both axes but one of them twice, and otherwise "".
std::string clashing_names(const CellTexts& names, const AxisWords& words, std::string_view x,
                           std::string_view y) {
  const std::string axes = worded_axes(names, words, 1);
  if (axes.find('x') == axes.npos || axes.find('y') == axes.npos) return {};
  for (const char axis : {'x', 'y'}) {
    std::vector<std::string> clashing;
    for (std::size_t c = 0; c < names.size(); ++c) {
      if (axes[c] == axis) clashing.push_back(support::excerpt(names[c]));
    }
    if (clashing.size() < 2) continue;
    return fmt::format("the columns {} each name {}; rename or remove all but one of them",
                       fmt::join(clashing, " and "), axis == 'x' ? x : y);
  }
  return {};
}

ColumnNames name_cartesian_columns(std::span<const CellTexts> headers) {
  for (const CellTexts& names : headers) {
    std::string axes;
    for (const std::string_view name : names) axes += lettered_axis(name);
    if (names_one_of_each(axes)) return {axes};
  }
  for (const CellTexts& names : headers) {
    for (const AxisWords& words : axis_words) {
      std::string axes = axes_by_words(names, words);
      for (std::size_t c = 0; c < axes.size(); ++c) {
        // A third coordinate must be constant.
        if (axes[c] == '\0' && lettered_axis(names[c]) != '\0') axes[c] = 'z';
      }
      if (!axes.empty()) return {axes, words.in_degrees};
    }
  }
  return {};
}

}  // namespace

ColumnNames name_columns(std::span<const CellTexts> headers) {
  ColumnNames found = name_cartesian_columns(headers);
  for (const CellTexts& names : headers) {
    if (found.polar_axes.empty()) found.polar_axes = axes_by_words(names, polar_words);
    if (found.polar_axes.empty() && found.polar_clash.empty())
      found.polar_clash = clashing_names(names, polar_words, "the angle", "the radius");
    for (const AxisWords& words : axis_words) {
      if (found.axes.empty() && found.clash.empty())
        found.clash = clashing_names(names, words, "x", "y");
    }
  }
  return found;
}

ColumnNames read_column_names(const OutlineRows& text, const OutlineRow& first_row) {
  std::vector<CellTexts> cuts;
  for (const std::string_view line : text.lines_before(first_row)) {
    for (CellTexts& names : header_splits(text, line, first_row.width))
      cuts.push_back(std::move(names));
  }
  return name_columns(cuts);
}

}  // namespace mfsweep::outline
