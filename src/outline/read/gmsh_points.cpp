// Reads the points of a Gmsh script, provided that they alone define the outline.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "outline/read/outline_cells.hpp"
#include "outline/read/table_conversion.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

/// Commands that draw curves which miss their points, or that make or move points.
constexpr std::array<std::string_view, 14> gmsh_shaping_commands{
    "Circle",    "Ellipse", "BSpline",  "Bezier", "Rectangle", "Disk", "Rotate",
    "Translate", "Dilate",  "Symmetry", "Affine", "For",       "If",   "Include"};

/// A statement such as `Point(1) = {3, 0, 0, size}`.
struct GmshStatement {
  std::string_view command;
  std::string_view tag{};
  std::vector<std::string_view> values{};

  explicit GmshStatement(std::string_view text) {
    command = text.substr(0, std::ranges::find_if_not(text, is_letter) - text.begin());
    const std::string_view rest = trimmed(text.substr(command.size()), " \t\n");
    const std::size_t open = rest.find('{');
    if (!rest.starts_with('(') || open == rest.npos || rest.find('=') > open) return;
    tag = trimmed(rest.substr(0, rest.find('=')), "() \t\n");
    for (std::string_view list = trimmed(rest.substr(open), "{} \t\n"); !list.empty();) {
      const std::string_view value = list.substr(0, list.find(','));
      values.push_back(trimmed(value, " \t\n"));
      list.remove_prefix(std::min(value.size() + 1, list.size()));
    }
  }
};

std::string without_gmsh_comments(std::string_view script) {
  std::string text(script);
  for (std::size_t at = 0; (at = text.find('/', at)) != text.npos; ++at) {
    const bool is_block = text[at + 1] == '*';
    if (!is_block && text[at + 1] != '/') continue;
    const std::size_t last =
        std::min(text.find(is_block ? "*/" : "\n", at + 2), text.size() - 1) + is_block;
    for (; at <= std::min(last, text.size() - 1); ++at) {
      if (text[at] != '\n') text[at] = ' ';
    }
    --at;
  }
  return text;
}

class GmshPoints {
 public:
  explicit GmshPoints(const support::Origin& file) : file_(file) {}

  void add(std::size_t line, std::string_view text) {
    const GmshStatement statement(text);
    if (std::ranges::count(gmsh_shaping_commands, statement.command) > 0) {
      refuse(line, fmt::format("its command {} is not read", statement.command));
    }
    if (statement.values.empty()) return;
    if (statement.command == "Line" || statement.command == "Spline")
      curves_.emplace_back(line, statement.values);
    if (statement.command != "Point") return;
    std::string row;
    for (std::size_t i = 0; i < std::min<std::size_t>(statement.values.size(), 3); ++i) {
      if (!cell_number(statement.values[i], '.')) {
        refuse(line, fmt::format("the coordinate {} is no plain number",
                                 support::excerpt(statement.values[i])));
      }
      (row += statement.values[i]) += ';';
    }
    if (const auto tag = cell_number(statement.tag, '.'))
      index_of_tag_[*tag] = listing_.lines.size();
    listing_.add(line, row);
  }

  /// The curves, if there are any, must join all the points in the order of the script.
  ConvertedTable finish() {
    const std::size_t count = listing_.lines.size();
    std::set<std::size_t> joined;  // each point that a curve joins to the next
    for (const auto& [line, values] : curves_) {
      const std::vector<std::size_t> way = indices_along(line, values);
      for (std::size_t i = 1; i < way.size(); ++i) {
        const bool forward = (way[i - 1] + 1) % count == way[i];
        if (!forward && (way[i] + 1) % count != way[i - 1]) {
          refuse(line, "this curve does not follow the order of the points");
        }
        joined.insert(forward ? way[i - 1] : way[i]);
      }
    }
    if (!curves_.empty() && joined.size() + 1 < count) {
      refuse(curves_[0].first, "its curves do not join all its points");
    }
    return std::move(listing_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, std::string_view cause) const {
    refuse_line(file_, line,
                fmt::format("this is a Gmsh script, and {}; list the x and y of points along the "
                            "outline in a text file",
                            cause));
  }

  /// The indices of the points along a curve. Each value is a tag, or a range of tags such as 1:12.
  [[nodiscard]] std::vector<std::size_t> indices_along(std::size_t line,
                                                       const CellTexts& values) const {
    std::vector<std::size_t> way;
    for (const std::string_view value : values) {
      const auto first = cell_number(trimmed(value.substr(0, value.find(':')), " "), '.');
      const auto last = cell_number(trimmed(value.substr(value.find(':') + 1), " "), '.');
      for (double tag = first.value_or(0);; tag += tag < *last ? 1 : -1) {
        if (!first || !last || !index_of_tag_.contains(tag) || way.size() > index_of_tag_.size()) {
          refuse(line, fmt::format("{} is not read as its points", support::excerpt(value)));
        }
        way.push_back(index_of_tag_.at(tag));
        if (tag == *last) break;
      }
    }
    return way;
  }

  const support::Origin& file_;
  ConvertedTable listing_{.note = "mfsweep read the points of a Gmsh script"};
  std::map<double, std::size_t> index_of_tag_;
  std::vector<std::pair<std::size_t, CellTexts>> curves_;
};

bool is_gmsh_script(std::string_view text) {
  bool found = false;
  for_each_line(text, [&](std::size_t number, std::string_view line) {
    const std::size_t at = line.find("Point");
    found = at != line.npos && line.find(';') != line.npos &&
            !GmshStatement(line.substr(at)).values.empty();
    return !found && number < 2000;
  });
  return found;
}

}  // namespace

std::optional<ConvertedTable> convert_gmsh_points(std::string_view text,
                                                  const support::Origin& file) {
  if (!is_gmsh_script(text)) return std::nullopt;
  const std::string script = without_gmsh_comments(text);
  GmshPoints points(file);
  std::size_t line = 1;
  for (std::string_view rest = script; !rest.empty();) {
    const std::string_view statement = rest.substr(0, rest.find(';'));
    const std::size_t start = std::min(statement.find_first_not_of(" \t\n"), statement.size());
    points.add(line + std::ranges::count(statement.substr(0, start), '\n'),
               statement.substr(start));
    line += std::ranges::count(statement, '\n');
    rest.remove_prefix(std::min(statement.size() + 1, rest.size()));
  }
  return points.finish();
}

}  // namespace mfsweep::outline
