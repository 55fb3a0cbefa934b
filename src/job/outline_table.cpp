// Which rows of an outline file are its points, and which columns are x and y.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>

#include "job/outline_file.hpp"
#include "job/outline_rows.hpp"

namespace mfsweep {
namespace {

using RowLayout = std::pair<std::uint32_t, std::uint32_t>;

RowLayout layout_of(const OutlineRow& row) { return {row.width, row.number_mask}; }

bool is_whole(double value) { return value == std::floor(value); }

bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

/// Whether a cell that is no number is a word, and not a broken or missing number.
bool is_word_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 7> missing{"nan", "inf",  "infinity", "na",
                                                    "n/a", "null", "none"};
  return (is_letter(cell[0]) || (cell[0] & 0x80) != 0) &&
         std::ranges::count(missing, lower_case(cell)) == 0;
}

class PointTable {
 public:
  PointTable(const OutlineRows& text, const Origin& file) : text_(text), file_(file) {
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
    drop_count_line();
    if (table_.size() > most_outline_points) refuse_size();
    for (std::uint32_t column = 0; column < layout_.first; ++column) {
      const auto [low, high] =
          std::ranges::minmax(table_, {}, [&](const auto* row) { return number(*row, column); });
      ranges_.emplace_back(number(*low, column), number(*high, column));
    }
    check_other_rows();
    const auto [x, y] = choose_columns();
    if (text_.has_decimal_commas()) notes_.emplace_back("commas are read as decimal marks");
    return {points(table_, x, y), std::move(notes_)};
  }

 private:
  [[nodiscard]] double number(const OutlineRow& row, std::size_t column) const {
    return text_.numbers(row)[column];
  }

  [[nodiscard]] std::vector<ListedPoint> points(std::span<const OutlineRow* const> rows,
                                                std::size_t x, std::size_t y) const {
    std::vector<ListedPoint> listed;
    listed.reserve(rows.size());
    for (const OutlineRow* row : rows) {
      listed.push_back({{number(*row, x), number(*row, y)}, row->line, row->after_gap});
    }
    return listed;
  }

  [[noreturn]] void refuse_size() const {
    refuse_line(file_, table_[most_outline_points]->line,
                "the outline is over the limit of 10^6 points");
  }

  /// "61. 61." counts the points of two arcs, and "120 2" those of one table. Either could be a
  /// point too, so the points after it must bear it out.
  void drop_count_line() {
    if (layout_ != RowLayout(2, 3) || table_.size() < 4) return;
    const double a = number(*table_[0], 0);
    const double b = number(*table_[0], 1);
    const auto rest = static_cast<double>(table_.size() - 1);
    if (!is_whole(a) || !is_whole(b) || a < 1 || b < 0) return;
    if (a != rest && b != rest && a + b != rest && a + b != rest + 1) return;
    const std::vector<ListedPoint> listed = points(table_, 0, 1);
    const auto second_arc = static_cast<double>(second_arc_start(std::span(listed).subspan(1)));
    if (second_arc == a || first_point_strays(listed) || table_[1] != table_[0] + 1) {
      count_line_ = table_[0];
      table_.erase(table_.begin());
    }
  }

  /// Whether a row beside the table looks like a point with a cell missing, broken or added.
  [[nodiscard]] bool is_damaged_point(const OutlineRow& row) const {
    if (&row == count_line_) return false;
    const auto cells = text_.cells(row.text);
    const auto numbers = text_.numbers(row);
    const auto fits = [&](std::size_t cell, std::size_t column) {
      const auto [low, high] = ranges_[column];
      const double margin = (high - low) / 2;
      return numbers[cell] >= low - margin && numbers[cell] <= high + margin;
    };
    if (row.width == 1 && row.number_mask == 1) {
      const bool bare_whole = cells[0].find_first_of(".,") == std::string_view::npos &&
                              row.text.find_first_of(",;") == std::string_view::npos;
      const bool counts =
          is_whole(numbers[0]) && std::abs(numbers[0] - static_cast<double>(table_.size())) <= 1;
      if (counts || (bare_whole && &row < table_[0])) return false;
      return fits(0, 0) || fits(0, 1);
    }
    int fitting = 0;
    int words = 0;
    int broken = 0;
    for (std::size_t i = 0; i < std::min(row.width, layout_.first); ++i) {
      if (std::isnan(ranges_[i].first)) continue;  // a column of labels
      if (std::isnan(numbers[i])) {
        ++(is_word_cell(cells[i]) ? words : broken);
      } else if (fits(i, i)) {
        ++fitting;
      } else {
        return false;
      }
    }
    if (fitting == 0) {
      return words == 0 && broken > 1 && row.width == layout_.first &&
             std::ranges::all_of(
                 cells, [](auto cell) { return lower_case(cell) == "nan" || cell[0] == '#'; });
    }
    // "0.5 abc" is a point, but "NACA 0012" and "61 points" are titles.
    const bool starts_as_point =
        (row.number_mask & 1) != 0 && row.width == layout_.first &&
        (&row > table_[0] || cells[0].find_first_of(".,") != std::string_view::npos);
    return words == 0 || starts_as_point;
  }

  void check_other_rows() {
    const OutlineRow* const begin = text_.rows().data();
    const OutlineRow* const end = begin + text_.rows().size();
    const OutlineRow* first = table_.front();
    const OutlineRow* last = table_.back();
    while (first != begin && is_damaged_point(first[-1])) --first;
    if (last + 1 != end && is_damaged_point(last[1])) ++last;
    for (const OutlineRow* row = first; row <= last; ++row) {
      if (layout_of(*row) == layout_) continue;
      const int found = std::popcount(row->number_mask);
      const std::string cause =
          found != static_cast<int>(row->width)
              ? "text among the points"
              : fmt::format("{} number{} where the other points have {}", found,
                            found == 1 ? "" : "s", std::popcount(layout_.second));
      refuse_line(
          file_, row->line,
          fmt::format("{}: {}; mend the line, or start it with #", cause, excerpt(row->text)));
    }
    note_ignored({begin, first}, "before");
    note_ignored({last + 1, end}, "after");
  }

  void note_ignored(std::span<const OutlineRow> rows, std::string_view side) {
    if (rows.empty()) return;
    const std::string lines = rows.size() == 1
                                  ? fmt::format("line {}", rows[0].line)
                                  : fmt::format("lines {} to {}", rows[0].line, rows.back().line);
    notes_.push_back(fmt::format("ignored {} {} the points", lines, side));
  }

  /// The axis that heads each column (x, y, z or 0), if a header names one x and one y.
  [[nodiscard]] std::string header_axes() const {
    for (const std::string_view line : text_.lines_before(*table_[0])) {
      std::string axes;
      for (const std::string_view cell : text_.cells(line)) {
        if (cell[0] == '(' || cell[0] == '[') continue;  // a unit
        const std::string name = lower_case(cell);
        const bool leads = name.size() == 1 || !is_letter(name[1]);
        const bool trails = name.size() > 2 && !is_letter(name[name.size() - 2]);
        const auto is_axis = [](char c) { return c >= 'x' && c <= 'z'; };
        axes += leads && is_axis(name[0])        ? name[0]
                : trails && is_axis(name.back()) ? name.back()
                                                 : '\0';
      }
      if (axes.size() + 1 == layout_.first) axes.insert(0, 1, '\0');  // an index has no name
      if (axes.size() == layout_.first && std::ranges::count(axes, 'x') == 1 &&
          std::ranges::count(axes, 'y') == 1) {
        return axes;
      }
    }
    return {};
  }

  /// Whether a column counts the rows. It may repeat, and start again once. A skipped number means
  /// that points are missing.
  [[nodiscard]] bool is_index(std::size_t column) const {
    const auto step = [&](std::size_t i) {
      return number(*table_[i], column) - number(*table_[i - 1], column);
    };
    std::map<double, std::size_t> steps;
    for (std::size_t i = 1; i < table_.size(); ++i) {
      if (!is_whole(step(i))) return false;
      if (step(i) != 0) ++steps[step(i)];
    }
    const auto usual =
        std::ranges::max_element(steps, {}, [](const auto& each) { return each.second; });
    if (usual == steps.end()) return false;
    std::size_t others = 0;
    for (const auto& [size, count] : steps) others += size == usual->first ? 0 : count;
    if (usual->second < 2 || (others > 1 && 4 * others > usual->second)) return false;
    for (std::size_t i = 1; i < table_.size(); ++i) {
      if (step(i) / usual->first <= 1) continue;
      refuse_line(file_, table_[i]->line,
                  fmt::format("the index jumps from {} to {}, so the outline has a hole; add the "
                              "missing points, or remove the index column",
                              number(*table_[i - 1], column), number(*table_[i], column)));
    }
    return true;
  }

  std::pair<std::size_t, std::size_t> choose_columns() {
    std::vector<std::size_t> columns;
    const auto spread = [&](std::size_t c) { return ranges_[c].second - ranges_[c].first; };
    for (std::size_t c = 0; c < layout_.first; ++c) {
      if (!std::isnan(spread(c))) columns.push_back(c);
    }
    const std::string axes = header_axes();
    const auto named = [&](std::size_t c, char axis) { return !axes.empty() && axes[c] == axis; };
    double widest = 0;
    for (const std::size_t c : columns) widest = std::max(widest, spread(c));
    for (std::size_t i = columns.size(); i-- > 0 && columns.size() > 2;) {
      if (spread(columns[i]) <= 1e-14 * widest)
        columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(i));
    }
    if (columns.size() > 2) {
      const auto index = std::ranges::find_if(columns, [&](std::size_t c) {
        return !named(c, 'x') && !named(c, 'y') && !named(c, 'z') &&
               (c == columns.front() || c == columns.back()) && is_index(c);
      });
      if (index != columns.end()) columns.erase(index);
    }
    if (columns.size() > 2 && !axes.empty()) {
      std::erase_if(columns, [&](std::size_t c) { return axes[c] == '\0'; });
    }
    if (columns.size() != 2) {
      refuse_line(
          file_, table_[0]->line,
          fmt::format("it is unclear which of the {} columns are x and y: beside them may "
                      "stand an index and a constant z, or other columns under a header that "
                      "names x and y",
                      layout_.first));
    }
    if (named(columns[0], 'y') && named(columns[1], 'x')) std::swap(columns[0], columns[1]);
    if (layout_.first > 2 || columns[0] > columns[1]) {
      notes_.push_back(
          fmt::format("x and y are columns {} and {}", columns[0] + 1, columns[1] + 1));
    }
    return {columns[0], columns[1]};
  }

  const OutlineRows& text_;
  const Origin& file_;
  RowLayout layout_;  ///< the commonest one with two numbers or more
  std::vector<const OutlineRow*> table_;
  const OutlineRow* count_line_ = nullptr;
  std::vector<std::pair<double, double>> ranges_;  ///< of each column; NaN for one of labels
  std::vector<std::string> notes_;
};

}  // namespace

OutlineFile read_point_table(std::string_view bytes, const Origin& file) {
  const OutlineRows rows(bytes, file);
  return PointTable(rows, file).read();
}

}  // namespace mfsweep
