// Finds which rows of an outline file are its points, and reads them.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <optional>

#include "outline/read/columns/point_table.hpp"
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

class TableReader {
 public:
  TableReader(const OutlineRows& text, const support::Origin& file, Coordinates coordinates,
              PointsAre meaning)
      : text_(text), file_(file), coordinates_(coordinates), meaning_(meaning), table_{text} {
    std::map<RowLayout, std::size_t> counts;
    std::size_t best_count = 0;
    for (const OutlineRow& row : text.rows()) {
      if (std::popcount(row.number_mask) < 2 || ++counts[layout_of(row)] < best_count) continue;
      layout_ = layout_of(row);
      best_count = counts[layout_];
    }
    if (best_count == 0) file.refuse("no points found; each line needs an x and a y");
    for (const OutlineRow& row : text.rows()) {
      if (layout_of(row) == layout_) table_.rows.push_back(&row);
    }
  }

  OutlineFile read() {
    if (table_.rows.size() > max_outline_points + 1) refuse_size();
    drop_section_counts();
    drop_heading_row();
    if (table_.rows.size() > max_outline_points) refuse_size();
    table_.measure_columns();
    const OutlineRow* const stray = check_other_rows();
    const CoordinateColumns columns = choose_columns(table_, coordinates_);
    if (coordinates_ == Coordinates::unstated) refuse_if_polar(table_, columns, file_);
    if (!columns.error.empty()) {
      if (stray) refuse_row(*stray);
      refuse_line(file_, columns.error_line, columns.error);
    }
    if (is_polar(coordinates_)) check_polar_columns(table_, columns, coordinates_, file_);
    note_reading(columns);
    OutlineFile outline{points(table_.rows, columns), std::move(notes_)};
    if (stray) {
      // Only the titles of open sections may stand among the points.
      drop_open_sections(outline, file_);
      if (stray->line <= outline.points.back().line ||
          outline.points.size() == table_.rows.size()) {
        refuse_row(*stray);
      }
    }
    return outline;
  }

 private:
  [[nodiscard]] std::vector<ListedPoint> points(std::span<const OutlineRow* const> rows,
                                                const CoordinateColumns& columns) const {
    std::vector<ListedPoint> listed;
    listed.reserve(rows.size());
    const OutlineRow* expected = rows[0];
    for (const OutlineRow* row : rows) {
      listed.push_back({.z = point_of_row(coordinates_, table_.number(*row, columns.x),
                                          table_.number(*row, columns.y)),
                        .line = row->line,
                        .after_gap = row->after_gap || row != expected,
                        .after_title = row != expected});
      expected = row + 1;
    }
    return listed;
  }

  [[noreturn]] void refuse_row(const OutlineRow& row) const {
    const int found = std::popcount(row.number_mask);
    const std::string cause =
        found != static_cast<int>(row.width)
            ? "text among the points"
            : fmt::format("{} number{} where the other points have {}", found,
                          found == 1 ? "" : "s", std::popcount(layout_.second));
    refuse_line(file_, row.line,
                fmt::format("the line has {}: {}; mend the line, or start it with #", cause,
                            support::excerpt(row.text)));
  }

  [[noreturn]] void refuse_size() const {
    refuse_line(file_, table_.rows[max_outline_points]->line,
                "the outline is over the limit of 10^6 points");
  }

  /// In Surfer's files, a row such as "24 1" counts the points of each section. The counts must
  /// lead from one to the next, and the first section must end where it starts.
  void drop_section_counts() {
    std::vector<const OutlineRow*> rest;
    std::size_t sections = 0;
    for (std::size_t at = 0; at < table_.rows.size(); ++sections) {
      const double count = table_.number(*table_.rows[at], 0);
      if (!is_whole(count) || count < 2 || count >= static_cast<double>(table_.rows.size() - at))
        return;
      const auto section = std::span(table_.rows).subspan(at + 1, static_cast<std::size_t>(count));
      if (at == 0 &&
          !std::ranges::equal(text_.numbers(*section.front()), text_.numbers(*section.back()))) {
        return;
      }
      rest.insert(rest.end(), section.begin(), section.end());
      at += section.size() + 1;
    }
    if (sections < 2) return;
    heading_ = table_.rows[0];
    table_.rows = std::move(rest);
  }

  /// "120 2" counts the points of a table, "61. 61." those of two arcs, and "0,1" numbers the
  /// columns. Each could also be a point, so the rows after it must confirm that it is a heading.
  void drop_heading_row() {
    if (heading_ || table_.rows.size() < 4) return;
    const OutlineRow* const first = table_.rows[0];
    if (!may_be_heading(text_, *first, table_.rows.size() - 1)) return;
    table_.rows.erase(table_.rows.begin());
    table_.measure_columns();
    const CoordinateColumns columns = choose_columns(table_, coordinates_);
    table_.rows.insert(table_.rows.begin(), first);
    if (!columns.error.empty() && layout_.first > 2) return;
    const std::vector<ListedPoint> listed = points(table_.rows, columns);
    const bool heads =
        breaks_a_column(columns) ||
        (meaning_ == PointsAre::corners ? is_heading_of_corners(text_, table_.rows, listed, notes_)
                                        : is_heading(text_, table_.rows, listed, file_, notes_));
    if (!heads) return;
    heading_ = first;
    table_.rows.erase(table_.rows.begin());
  }

  /// Whether the first row is out of step in an index or a constant column.
  [[nodiscard]] bool breaks_a_column(const CoordinateColumns& columns) const {
    for (std::size_t c = 0; c < layout_.first; ++c) {
      if (c != columns.x && c != columns.y && table_.step(3, c) == table_.step(2, c) &&
          table_.step(2, c) != table_.step(1, c))
        return true;
    }
    return false;
  }

  /// Whether a number is about as large as those of a column.
  [[nodiscard]] bool fits_column(double value, std::size_t column) const {
    const auto [low, high] = table_.ranges[column];
    return value >= low - (high - low) / 2 && value <= high + (high - low) / 2;
  }

  /// Whether a row of one number is half a point, and not a count or a title.
  [[nodiscard]] bool is_half_point(const OutlineRow& row) const {
    const double value = table_.number(row, 0);
    const bool counts =
        is_whole(value) && std::abs(value - static_cast<double>(table_.rows.size())) <= 1;
    const bool bare_whole = row.text.find_first_of(".,;") == std::string_view::npos;
    if (counts || (bare_whole && &row < table_.rows[0])) return false;
    return fits_column(value, 0) || fits_column(value, 1);
  }

  /// Whether a row holds all the numbers of a point, with other cells around them.
  [[nodiscard]] bool holds_point(const OutlineRow& row) const {
    if (row.text.find_first_of(".,;\t") == std::string_view::npos) return false;  // as NACA 23 012
    for (std::size_t start = 0; start + layout_.first <= row.width; ++start) {
      std::size_t i = 0;
      while (i < layout_.first && fits_column(table_.number(row, start + i), i)) ++i;
      if (i == layout_.first) return true;
    }
    return false;
  }

  /// Whether a row beside the table looks like a point with a cell missing, broken or added.
  [[nodiscard]] bool is_damaged_point(const OutlineRow& row) const {
    // Skipping a damaged corner would silently change the wall. So a row of one number is accepted
    // only if it is clearly a count.
    if (meaning_ == PointsAre::corners && layout_of(row) == RowLayout(1, 1)) {
      return &row > table_.rows[0] || row.text.find_first_of(".,;\t") != std::string_view::npos ||
             std::abs(table_.number(row, 0) - static_cast<double>(table_.rows.size())) > 1;
    }
    if (&row == heading_ || (&row < table_.rows[0] && heads_other_columns(text_, row, table_.rows)))
      return false;
    if (layout_of(row) == RowLayout(1, 1)) return is_half_point(row);
    if (holds_point(row)) return true;
    const auto cells = text_.cells(row.text);
    const auto neighbour =
        text_.cells((&row < table_.rows[0] ? table_.rows.front() : table_.rows.back())->text);
    int fitting = 0;
    int words = 0;
    bool like_neighbour = false;
    for (std::size_t i = 0; i < std::min(row.width, layout_.first); ++i) {
      if (std::isnan(table_.ranges[i].first)) continue;  // a column of labels
      if (std::isnan(table_.number(row, i))) {
        words += is_word_cell(cells[i]);
        continue;
      }
      if (!fits_column(table_.number(row, i), i)) return false;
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
           ((row.number_mask & 1) != 0 && (&row > table_.rows[0] || decimal_places(cells[0]) > 0));
  }

  /// Notes the rows around the points. Returns the first other row among them, if there is one.
  const OutlineRow* check_other_rows() {
    const OutlineRow* const begin = text_.rows().data();
    const OutlineRow* const end = begin + text_.rows().size();
    const OutlineRow* first = table_.rows.front();
    const OutlineRow* last = table_.rows.back();
    while (first != begin && is_damaged_point(first[-1])) --first;
    if (first != table_.rows.front()) refuse_row(*first);
    note_ignored({begin, first}, "before");
    note_ignored({last + 1, end}, "after");
    for (std::size_t i = 1; i < table_.rows.size(); ++i) {
      if (table_.rows[i] != table_.rows[i - 1] + 1) return table_.rows[i - 1] + 1;
    }
    if (last + 1 != end && is_damaged_point(last[1])) refuse_row(last[1]);
    return nullptr;
  }

  void note_ignored(std::span<const OutlineRow> rows, std::string_view side) {
    if (rows.empty()) return;
    const std::string lines = rows.size() == 1
                                  ? fmt::format("line {}", rows[0].line)
                                  : fmt::format("lines {} to {}", rows[0].line, rows.back().line);
    const OutlineRow& nearest = &rows[0] < table_.rows[0] ? rows.back() : rows.front();
    notes_.push_back(fmt::format("mfsweep ignored {} {} the points: {}{}", lines, side,
                                 rows.size() == 1 ? "" : "the nearest is ",
                                 support::excerpt(nearest.text)));
  }

  void note_reading(const CoordinateColumns& columns) {
    if (is_polar(coordinates_)) {
      notes_.push_back(
          fmt::format("angle and radius are columns {} and {}", columns.x + 1, columns.y + 1));
    } else if (!text_.conversion_note().empty()) {
      notes_.push_back(text_.conversion_note());
    } else if (layout_.first > 2 || columns.x > columns.y) {
      notes_.push_back(fmt::format("x and y are columns {} and {}", columns.x + 1, columns.y + 1));
    }
    if (read_column_names(text_, *table_.rows[0]).in_degrees) {
      notes_.emplace_back("longitude and latitude are read as x and y, with no map projection");
    }
    if (text_.has_decimal_commas()) notes_.emplace_back("commas are read as decimal marks");
  }

  const OutlineRows& text_;
  const support::Origin& file_;
  Coordinates coordinates_;
  PointsAre meaning_;
  RowLayout layout_;  ///< the commonest one with two numbers or more
  PointTable table_;
  const OutlineRow* heading_ = nullptr;  ///< a row of numbers before the points
  std::vector<std::string> notes_;
};

}  // namespace

OutlineFile read_point_table(std::string_view bytes, const support::Origin& file,
                             Coordinates coordinates, PointsAre meaning) {
  const OutlineRows rows(bytes, file);
  return TableReader(rows, file, coordinates, meaning).read();
}

}  // namespace mfsweep::outline
