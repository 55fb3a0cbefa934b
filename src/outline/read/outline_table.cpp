// Which rows of an outline file are its points, and which columns are x and y.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <optional>

#include "outline/read/columns/column_names.hpp"
#include "outline/read/columns/heading_row.hpp"
#include "outline/read/open_sections.hpp"
#include "outline/read/outline_file.hpp"
#include "outline/read/outline_rows.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

using RowLayout = std::pair<std::uint32_t, std::uint32_t>;

RowLayout layout_of(const OutlineRow& row) { return {row.width, row.number_mask}; }

bool is_missing_value(std::string_view cell) {
  constexpr std::array<std::string_view, 7> words{"nan", "inf",  "infinity", "na",
                                                  "n/a", "null", "none"};
  return cell[0] == '#' || std::ranges::count(words, support::lower_case(cell)) > 0;
}

/// Whether a cell that is no number is a word, and not a broken or missing number.
bool is_word_cell(std::string_view cell) {
  return (is_letter(cell[0]) || (cell[0] & 0x80) != 0) && !is_missing_value(cell);
}

std::size_t decimal_places(std::string_view number) {
  return number.size() - std::min(number.find_last_of(".,"), number.size() - 1) - 1;
}

class PointTable {
 public:
  PointTable(const OutlineRows& text, const support::Origin& file, Coordinates coordinates)
      : text_(text), file_(file), coordinates_(coordinates) {
    std::map<RowLayout, std::size_t> counts;
    std::size_t most = 0;
    for (const OutlineRow& row : text.rows()) {
      if (std::popcount(row.number_mask) < 2 || ++counts[layout_of(row)] < most) continue;
      layout_ = layout_of(row);
      most = counts[layout_];
    }
    if (most == 0) file.refuse("no points found; each line needs an x and a y");
    for (const OutlineRow& row : text.rows()) {
      if (layout_of(row) == layout_) table_.push_back(&row);
    }
  }

  OutlineFile read() {
    if (table_.size() > most_outline_points + 1) refuse_size();
    drop_section_counts();
    drop_heading_row();
    if (table_.size() > most_outline_points) refuse_size();
    measure_columns();
    const OutlineRow* const stray = check_other_rows();
    const Columns columns = choose_columns();
    if (coordinates_ == Coordinates::unstated) refuse_if_polar(columns);
    if (!columns.doubt.empty()) {
      if (stray) refuse_row(*stray);
      refuse_line(file_, columns.doubt_line, columns.doubt);
    }
    if (is_polar(coordinates_)) check_polar_columns(columns);
    note_reading(columns);
    OutlineFile outline{points(table_, columns), std::move(notes_)};
    if (stray) {
      // Only the titles of open sections may stand among the points.
      drop_open_sections(outline, file_);
      if (stray->line <= outline.points.back().line || outline.points.size() == table_.size()) {
        refuse_row(*stray);
      }
    }
    return outline;
  }

 private:
  /// In a polar table, x is the column of the angle, and y that of the radius.
  struct Columns {
    std::size_t x = 0;
    std::size_t y = 1;
    std::string doubt{};  ///< why there is no choice
    std::size_t doubt_line = 0;
  };

  [[nodiscard]] double number(const OutlineRow& row, std::size_t column) const {
    return text_.numbers(row)[column];
  }

  [[nodiscard]] std::vector<ListedPoint> points(std::span<const OutlineRow* const> rows,
                                                const Columns& columns) const {
    std::vector<ListedPoint> listed;
    listed.reserve(rows.size());
    const OutlineRow* expected = rows[0];
    for (const OutlineRow* row : rows) {
      listed.push_back(
          {.z = point_of_row(coordinates_, number(*row, columns.x), number(*row, columns.y)),
           .line = row->line,
           .after_gap = row->after_gap || row != expected,
           .after_title = row != expected});
      expected = row + 1;
    }
    return listed;
  }

  void measure_columns() {
    ranges_.clear();
    for (std::uint32_t column = 0; column < layout_.first; ++column) {
      const auto [low, high] =
          std::ranges::minmax(table_, {}, [&](const auto* row) { return number(*row, column); });
      ranges_.emplace_back(number(*low, column), number(*high, column));
    }
  }

  [[noreturn]] void refuse_row(const OutlineRow& row) const {
    const int found = std::popcount(row.number_mask);
    const std::string cause =
        found != static_cast<int>(row.width)
            ? "text among the points"
            : fmt::format("{} number{} where the other points have {}", found,
                          found == 1 ? "" : "s", std::popcount(layout_.second));
    refuse_line(file_, row.line,
                fmt::format("{}: {}; mend the line, or start it with #", cause,
                            support::excerpt(row.text)));
  }

  [[noreturn]] void refuse_size() const {
    refuse_line(file_, table_[most_outline_points]->line,
                "the outline is over the limit of 10^6 points");
  }

  /// In Surfer's files, a row such as "24 1" counts the points of each section. The counts must
  /// lead from one to the next, and the first section must end where it starts.
  void drop_section_counts() {
    std::vector<const OutlineRow*> rest;
    std::size_t sections = 0;
    for (std::size_t at = 0; at < table_.size(); ++sections) {
      const double count = number(*table_[at], 0);
      if (!is_whole(count) || count < 2 || count >= static_cast<double>(table_.size() - at)) return;
      const auto section = std::span(table_).subspan(at + 1, static_cast<std::size_t>(count));
      if (at == 0 &&
          !std::ranges::equal(text_.numbers(*section.front()), text_.numbers(*section.back()))) {
        return;
      }
      rest.insert(rest.end(), section.begin(), section.end());
      at += section.size() + 1;
    }
    if (sections < 2) return;
    heading_ = table_[0];
    table_ = std::move(rest);
  }

  /// "120 2" counts the points of a table, "61. 61." those of two arcs, and "0,1" numbers the
  /// columns. Each could be a point too, so the rows after it must bear it out.
  void drop_heading_row() {
    if (heading_ || table_.size() < 4) return;
    const OutlineRow* const first = table_[0];
    if (!may_be_heading(text_, *first, table_.size() - 1)) return;
    table_.erase(table_.begin());
    measure_columns();
    const Columns columns = choose_columns();
    table_.insert(table_.begin(), first);
    if (!columns.doubt.empty() && layout_.first > 2) return;
    const std::vector<ListedPoint> listed = points(table_, columns);
    if (!breaks_a_column(columns) && !is_heading(text_, table_, listed, file_, notes_)) return;
    heading_ = first;
    table_.erase(table_.begin());
  }

  /// Whether the first row is out of step in an index or a constant column.
  [[nodiscard]] bool breaks_a_column(const Columns& columns) const {
    for (std::size_t c = 0; c < layout_.first; ++c) {
      if (c != columns.x && c != columns.y && step(3, c) == step(2, c) && step(2, c) != step(1, c))
        return true;
    }
    return false;
  }

  [[nodiscard]] double step(std::size_t to_row, std::size_t column) const {
    return number(*table_[to_row], column) - number(*table_[to_row - 1], column);
  }

  /// Whether a number is about as large as those of a column.
  [[nodiscard]] bool fits_column(double value, std::size_t column) const {
    const auto [low, high] = ranges_[column];
    return value >= low - (high - low) / 2 && value <= high + (high - low) / 2;
  }

  /// Whether a row of one number is half a point, and not a count or a title.
  [[nodiscard]] bool is_half_point(const OutlineRow& row) const {
    const double value = number(row, 0);
    const bool counts =
        is_whole(value) && std::abs(value - static_cast<double>(table_.size())) <= 1;
    const bool bare_whole = row.text.find_first_of(".,;") == std::string_view::npos;
    if (counts || (bare_whole && &row < table_[0])) return false;
    return fits_column(value, 0) || fits_column(value, 1);
  }

  /// Whether a row holds all the numbers of a point, with other cells around them.
  [[nodiscard]] bool holds_point(const OutlineRow& row) const {
    if (row.text.find_first_of(".,;\t") == std::string_view::npos) return false;  // as NACA 23 012
    for (std::size_t start = 0; start + layout_.first <= row.width; ++start) {
      std::size_t i = 0;
      while (i < layout_.first && fits_column(number(row, start + i), i)) ++i;
      if (i == layout_.first) return true;
    }
    return false;
  }

  /// Whether a row beside the table looks like a point with a cell missing, broken or added.
  [[nodiscard]] bool is_damaged_point(const OutlineRow& row) const {
    if (&row == heading_ || (&row < table_[0] && heads_other_columns(text_, row, table_)))
      return false;
    if (layout_of(row) == RowLayout(1, 1)) return is_half_point(row);
    if (holds_point(row)) return true;
    const auto cells = text_.cells(row.text);
    const auto neighbour = text_.cells((&row < table_[0] ? table_.front() : table_.back())->text);
    int fitting = 0;
    int words = 0;
    bool like_neighbour = false;
    for (std::size_t i = 0; i < std::min(row.width, layout_.first); ++i) {
      if (std::isnan(ranges_[i].first)) continue;  // a column of labels
      if (std::isnan(number(row, i))) {
        words += is_word_cell(cells[i]);
        continue;
      }
      if (!fits_column(number(row, i), i)) return false;
      ++fitting;
      like_neighbour |=
          decimal_places(cells[i]) > 2 && decimal_places(cells[i]) == decimal_places(neighbour[i]);
    }
    if (fitting == 0)
      return row.width == layout_.first && std::ranges::all_of(cells, is_missing_value);
    if (words == 0) return true;
    // "0.5 abc" and "abc 0.1250" are points, but "61 points" and "Camber: 0.1250" are not.
    if (row.width != layout_.first || cells[0].ends_with(':')) return false;
    return like_neighbour ||
           ((row.number_mask & 1) != 0 && (&row > table_[0] || decimal_places(cells[0]) > 0));
  }

  /// Notes the rows around the points. Returns the first other row among them, if there is one.
  const OutlineRow* check_other_rows() {
    const OutlineRow* const begin = text_.rows().data();
    const OutlineRow* const end = begin + text_.rows().size();
    const OutlineRow* first = table_.front();
    const OutlineRow* last = table_.back();
    while (first != begin && is_damaged_point(first[-1])) --first;
    if (first != table_.front()) refuse_row(*first);
    note_ignored({begin, first}, "before");
    note_ignored({last + 1, end}, "after");
    for (std::size_t i = 1; i < table_.size(); ++i) {
      if (table_[i] != table_[i - 1] + 1) return table_[i - 1] + 1;
    }
    if (last + 1 != end && is_damaged_point(last[1])) refuse_row(last[1]);
    return nullptr;
  }

  void note_ignored(std::span<const OutlineRow> rows, std::string_view side) {
    if (rows.empty()) return;
    const std::string lines = rows.size() == 1
                                  ? fmt::format("line {}", rows[0].line)
                                  : fmt::format("lines {} to {}", rows[0].line, rows.back().line);
    const OutlineRow& nearest = &rows[0] < table_[0] ? rows.back() : rows.front();
    notes_.push_back(fmt::format("ignored {} {} the points: {}{}", lines, side,
                                 rows.size() == 1 ? "" : "the nearest is ",
                                 support::excerpt(nearest.text)));
  }

  /// The step of a column that counts the rows. It may repeat, and start again once.
  [[nodiscard]] std::optional<double> index_step(std::size_t column) const {
    std::map<double, std::size_t> steps;
    for (std::size_t i = 1; i < table_.size(); ++i) {
      if (!is_whole(step(i, column))) return std::nullopt;
      if (step(i, column) != 0) ++steps[step(i, column)];
    }
    const auto usual =
        std::ranges::max_element(steps, {}, [](const auto& each) { return each.second; });
    if (usual == steps.end()) return std::nullopt;
    std::size_t others = 0;
    for (const auto& [size, count] : steps) others += size == usual->first ? 0 : count;
    if (usual->second < 2 || (others > 1 && 4 * others > usual->second)) return std::nullopt;
    return usual->first;
  }

  [[nodiscard]] Columns choose_columns() const {
    std::vector<std::size_t> columns;
    const auto spread = [&](std::size_t c) { return ranges_[c].second - ranges_[c].first; };
    for (std::size_t c = 0; c < layout_.first; ++c) {
      if (!std::isnan(spread(c))) columns.push_back(c);
    }
    const ColumnNames names = read_column_names(text_, *table_[0]);
    const std::string& axes = is_polar(coordinates_) ? names.polar_axes : names.axes;
    if (is_polar(coordinates_) && !axes.empty() &&
        !std::isnan(spread(axes.find('x')) + spread(axes.find('y')))) {
      return {axes.find('x'), axes.find('y')};  // a radius may be constant
    }
    if (is_polar(coordinates_) && axes.empty() && !names.polar_clash.empty()) {
      return {.doubt = names.polar_clash, .doubt_line = table_[0]->line};
    }
    const auto axis = [&](std::size_t c) { return axes.empty() ? '\0' : axes[c]; };
    double widest = 0;
    for (const std::size_t c : columns) widest = std::max(widest, spread(c));
    for (std::size_t i = columns.size(); i-- > 0 && columns.size() > 2;) {
      if (spread(columns[i]) <= 1e-14 * widest)
        columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(i));
    }
    for (const std::size_t c : {columns.front(), columns.back()}) {
      const auto usual = columns.size() > 2 && axis(c) == '\0' ? index_step(c) : std::nullopt;
      if (!usual) continue;
      for (std::size_t i = 1; i < table_.size(); ++i) {
        if (step(i, c) / *usual <= 1) continue;
        return {
            .doubt = fmt::format("the index jumps from {} to {}, so the outline has a hole; add "
                                 "the missing points, or remove the index column",
                                 number(*table_[i - 1], c), number(*table_[i], c)),
            .doubt_line = table_[i]->line};
      }
      std::erase(columns, c);
      break;
    }
    if (columns.size() > 2 && !axes.empty()) {
      std::erase_if(columns, [&](std::size_t c) { return axis(c) == '\0'; });
    }
    if (columns.size() != 2) {
      return {.doubt = unclear_columns(names), .doubt_line = table_[0]->line};
    }
    if (axis(columns[0]) == 'y' && axis(columns[1]) == 'x') std::swap(columns[0], columns[1]);
    return {columns[0], columns[1]};
  }

  [[nodiscard]] std::string unclear_columns(const ColumnNames& names) const {
    if (!is_polar(coordinates_) && !names.clash.empty()) return names.clash;
    return fmt::format(
        "it is unclear which of the {0} columns are {1}: beside them "
        "may stand an index and a constant z, or other columns under a "
        "header that names {1}",
        layout_.first, is_polar(coordinates_) ? "angle and radius" : "x and y");
  }

  [[nodiscard]] std::vector<double> column_values(std::size_t column) const {
    std::vector<double> values;
    values.reserve(table_.size());
    for (const OutlineRow* row : table_) values.push_back(number(*row, column));
    return values;
  }

  [[nodiscard]] support::Origin first_line() const {
    return {.source = file_.source, .line = table_[0]->line};
  }

  /// Read as x and y, a polar table would give the graph of r(θ), closed by a chord.
  void refuse_if_polar(const Columns& columns) const {
    const ColumnNames names = read_column_names(text_, *table_[0]);
    const bool is_chosen = columns.doubt.empty();
    if (is_chosen && !names.axes.empty() && names.axes[columns.x] == 'x' &&
        names.axes[columns.y] == 'y')
      return;
    if (!names.polar_axes.empty() || !names.polar_clash.empty()) {
      refuse_unstated_polar(first_line(), "the header names an angle and a radius");
    }
    if (!is_chosen) return;
    const std::vector<double> x = column_values(columns.x);
    const std::vector<double> y = column_values(columns.y);
    if (looks_polar(x, y) || looks_polar(y, x)) {
      refuse_unstated_polar(first_line(), "one column runs through a full turn, as an angle does");
    }
  }

  void check_polar_columns(const Columns& columns) const {
    check_polar_angles(coordinates_, column_values(columns.x), first_line());
    for (const OutlineRow* row : table_) {
      if (const double radius = number(*row, columns.y); radius < 0)
        refuse_line(file_, row->line, fmt::format("the radius {} is negative", radius));
    }
  }

  void note_reading(const Columns& columns) {
    if (is_polar(coordinates_)) {
      notes_.push_back(
          fmt::format("angle and radius are columns {} and {}", columns.x + 1, columns.y + 1));
    } else if (!text_.spelling().empty()) {
      notes_.push_back(text_.spelling());
    } else if (layout_.first > 2 || columns.x > columns.y) {
      notes_.push_back(fmt::format("x and y are columns {} and {}", columns.x + 1, columns.y + 1));
    }
    if (read_column_names(text_, *table_[0]).in_degrees) {
      notes_.emplace_back("longitude and latitude are read as x and y, with no map projection");
    }
    if (text_.has_decimal_commas()) notes_.emplace_back("commas are read as decimal marks");
  }

  const OutlineRows& text_;
  const support::Origin& file_;
  Coordinates coordinates_;
  RowLayout layout_;  ///< the commonest one with two numbers or more
  std::vector<const OutlineRow*> table_;
  const OutlineRow* heading_ = nullptr;            ///< a row of numbers before the points
  std::vector<std::pair<double, double>> ranges_;  ///< of each column; NaN for one of labels
  std::vector<std::string> notes_;
};

}  // namespace

OutlineFile read_point_table(std::string_view bytes, const support::Origin& file,
                             Coordinates coordinates) {
  const OutlineRows rows(bytes, file);
  return PointTable(rows, file, coordinates).read();
}

}  // namespace mfsweep::outline
