// Chooses the columns of a table that are x and y, or the angle and the radius.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "outline/read/columns/point_table.hpp"

namespace mfsweep::outline {
namespace {

/// The increment of a column that numbers the rows, or nothing for any other column. Such an
/// index may repeat a value, and may restart.
std::optional<double> index_step(const PointTable& table, std::size_t column) {
  std::map<double, std::size_t> steps;
  for (std::size_t i = 1; i < table.rows.size(); ++i) {
    if (!is_whole(table.step(i, column))) return std::nullopt;
    if (table.step(i, column) != 0) ++steps[table.step(i, column)];
  }
  const auto usual =
      std::ranges::max_element(steps, {}, [](const auto& each) { return each.second; });
  if (usual == steps.end()) return std::nullopt;
  std::size_t others = 0;
  for (const auto& [size, count] : steps) others += size == usual->first ? 0 : count;
  if (usual->second < 2 || (others > 1 && 4 * others > usual->second)) return std::nullopt;
  return usual->first;
}

std::string unclear_columns(const PointTable& table, const ColumnNames& names,
                            Coordinates coordinates) {
  if (!is_polar(coordinates) && !names.clash.empty()) return names.clash;
  return fmt::format(
      "it is unclear which of the {0} columns are {1}; add a header that names {1}, or remove the "
      "other columns (an index and a constant z may stay)",
      table.width(), is_polar(coordinates) ? "angle and radius" : "x and y");
}

}  // namespace

void PointTable::measure_columns() {
  ranges.clear();
  for (std::size_t column = 0; column < width(); ++column) {
    const auto [low, high] =
        std::ranges::minmax(rows, {}, [&](const auto* row) { return number(*row, column); });
    ranges.emplace_back(number(*low, column), number(*high, column));
  }
}

CoordinateColumns choose_columns(const PointTable& table, Coordinates coordinates) {
  std::vector<std::size_t> columns;
  const auto spread = [&](std::size_t c) { return table.ranges[c].second - table.ranges[c].first; };
  for (std::size_t c = 0; c < table.width(); ++c) {
    if (!std::isnan(spread(c))) columns.push_back(c);
  }
  const ColumnNames names = read_column_names(table.text, *table.rows[0]);
  const std::string& axes = is_polar(coordinates) ? names.polar_axes : names.axes;
  if (is_polar(coordinates) && !axes.empty() &&
      !std::isnan(spread(axes.find('x')) + spread(axes.find('y')))) {
    return {axes.find('x'), axes.find('y')};  // a radius may be constant
  }
  if (is_polar(coordinates) && axes.empty() && !names.polar_clash.empty()) {
    return {.error = names.polar_clash, .error_line = table.rows[0]->line};
  }
  const auto axis = [&](std::size_t c) { return axes.empty() ? '\0' : axes[c]; };
  double widest = 0;
  for (const std::size_t c : columns) widest = std::max(widest, spread(c));
  for (std::size_t i = columns.size(); i-- > 0 && columns.size() > 2;) {
    if (spread(columns[i]) <= 1e-14 * widest)
      columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(i));
  }
  for (const std::size_t c : {columns.front(), columns.back()}) {
    const auto usual = columns.size() > 2 && axis(c) == '\0' ? index_step(table, c) : std::nullopt;
    if (!usual) continue;
    for (std::size_t i = 1; i < table.rows.size(); ++i) {
      if (table.step(i, c) / *usual <= 1) continue;
      return {.error =
                  fmt::format("the index jumps from {} to {}, so the outline has a hole; add "
                              "the missing points, or remove the index column",
                              table.number(*table.rows[i - 1], c), table.number(*table.rows[i], c)),
              .error_line = table.rows[i]->line};
    }
    std::erase(columns, c);
    break;
  }
  if (columns.size() > 2 && !axes.empty()) {
    std::erase_if(columns, [&](std::size_t c) { return axis(c) == '\0'; });
  }
  if (columns.size() != 2) {
    return {.error = unclear_columns(table, names, coordinates), .error_line = table.rows[0]->line};
  }
  if (axis(columns[0]) == 'y' && axis(columns[1]) == 'x') std::swap(columns[0], columns[1]);
  return {columns[0], columns[1]};
}

}  // namespace mfsweep::outline
