#include "outline/read/outline_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "outline/read/columns/point_table.hpp"
#include "outline/read/outline_cells.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mfsweep::outline {
namespace {

constexpr std::size_t chunk_bytes = 1 << 20;

/// Reads about `chunk_bytes`, and stops neither inside a character nor inside a CR LF, in any
/// encoding. Returns "" at the end of the file.
std::string next_chunk(std::FILE* stream) {
  std::string bytes;
  const auto extend = [&](std::size_t count) {
    const std::size_t size = bytes.size();
    bytes.resize(size + count);
    bytes.resize(size + std::fread(&bytes[size], 1, count, stream));
    return bytes.size() == size + count;
  };
  const auto may_go_on = [&] {
    const char last = bytes[std::min(bytes.find_last_not_of('\0'), bytes.size() - 1)];
    return last == '\r' || (last & 0x80) != 0;
  };
  bool more = extend(chunk_bytes);
  const std::size_t step = bytes.find('\0') == bytes.npos ? 1 : 4;  // UTF-16 and UTF-32 have zeros
  while (more && bytes.size() < 2 * chunk_bytes && may_go_on()) more = extend(step);
  return bytes;
}

/// Whether a cell is meant as a number, even a faulty or a missing one.
bool stands_for_number(std::string_view cell) {
  constexpr std::array<std::string_view, 5> words{"nan", "inf", "infinity", "na", "null"};
  cell = trimmed(cell, "+-.,");
  return !cell.empty() && (is_digit(cell[0]) || cell[0] == '#' ||
                           std::ranges::count(words, support::lower_case(cell)) > 0);
}

/// Takes the lines of a file in turn. The first row of numbers fixes the columns.
class PointRows {
 public:
  PointRows(support::Origin file, char mark) : file_(std::move(file)), mark_(mark) {}

  void take(std::string_view line) {
    ++file_.line;
    const std::string_view row = line.substr(0, comment_start(line));
    if (points.empty() && !find_columns(row)) {
      constexpr std::size_t max_headings = 4;
      if (const auto text = trimmed(line, "#%!/ "); !text.empty()) headings_.emplace_front(text);
      if (headings_.size() > max_headings) headings_.pop_back();
      return;
    }
    if (trimmed(row, " \t\f,;|\"[]").empty()) return;
    cut(row, cells_);
    if (points.empty()) width_ = cells_.size();
    if (cells_.size() != width_) {
      file_.refuse(fmt::format(
          "{} has {} cell{}, but the first point has {}; mend the line, or start it with #",
          support::excerpt(row), cells_.size(), cells_.size() == 1 ? "" : "s", width_));
    }
    const double x = coordinate(0);
    points.emplace_back(x, coordinate(1));
  }

  [[nodiscard]] std::size_t lines() const { return file_.line; }

  std::deque<Point> points;

 private:
  /// Splits a row into cells. If the file has a delimiter, only that separates cells, so a cell may
  /// be empty or hold spaces.
  void cut(std::string_view row, CellTexts& cells) const {
    if (delimiter_ == ' ') return split_row(row, mark_, cells, max_columns);
    cells.clear();
    bool quoted = false;
    for (std::size_t start = 0, i = 0; i <= row.size(); ++i) {
      if (i < row.size() && row[i] == '"') quoted = !quoted;
      if (i < row.size() && (quoted || row[i] != delimiter_)) continue;
      cells.push_back(trimmed(row.substr(start, i - start), " \t\""));
      start = i + 1;
    }
  }

  /// Finds the delimiter and the columns of x and y from the first row of numbers. Returns false if
  /// `row` is a title or a header instead.
  bool find_columns(std::string_view row) {
    cut(row, cells_);
    const auto numbers = std::ranges::count_if(cells_, stands_for_number);
    if (numbers == 0) return false;
    const bool in_brackets = trimmed(row, " \t").find_first_of("([{") == 0;
    for (const char delimiter : std::string_view(in_brackets ? " " : ";\t|, ")) {
      delimiter_ = delimiter;
      cut(row, cells_);
      if (cells_.size() > 1 && find_named_columns()) return true;
    }
    if (numbers == 1 && cells_.size() > 2) return false;
    if (numbers > 2 && !clash_.empty()) file_.refuse(clash_);
    if (numbers != 2) {
      file_.refuse(fmt::format("{} is not a point's x and y; {}, or start the line with #",
                               support::excerpt(row),
                               numbers < 2 ? "give both" : "name the columns x and y in a header"));
    }
    for (std::size_t c = 0, axis = 0; c < cells_.size(); ++c) {
      if (stands_for_number(cells_[c])) columns_.at(axis++) = c;
    }
    return true;
  }

  bool find_named_columns() {
    std::vector<CellTexts> headers;
    for (const std::string& heading : headings_) {
      CellTexts names;
      cut(heading, names);
      std::ranges::replace(names, std::string_view(), std::string_view("-"));
      std::erase_if(names, [](std::string_view name) { return name[0] == '(' || name[0] == '['; });
      if (names.size() == cells_.size()) headers.push_back(std::move(names));
    }
    const ColumnNames names = name_columns(headers);
    if (!names.clash.empty()) clash_ = names.clash;
    if (names.axes.empty() && !names.polar_axes.empty()) {
      file_.refuse(
          "the header names an angle and a radius; give the points as x and y, and name the "
          "columns so");
    }
    columns_ = {names.axes.find('x'), names.axes.find('y')};
    return !names.axes.empty();
  }

  [[nodiscard]] double coordinate(std::size_t axis) const {
    const std::string_view cell = cells_[columns_.at(axis)];
    if (const std::optional<double> value = cell_number(cell, mark_)) return *value;
    file_.refuse(
        fmt::format("{} must be a finite number, not {}; mend the line, or start it with #",
                    axis == 0 ? 'x' : 'y', support::excerpt(cell)));
  }

  static constexpr std::size_t max_columns = 4096;

  support::Origin file_;
  char mark_;
  char delimiter_ = ' ';
  std::deque<std::string> headings_;  ///< the last lines before the points, nearest first
  std::string clash_;                 ///< see ColumnNames::clash
  std::size_t width_ = 0;
  std::array<std::size_t, 2> columns_{};
  CellTexts cells_;
};

}  // namespace

std::deque<Point> read_point_list(const std::filesystem::path& path) {
  const support::Origin file{
      .source = std::make_shared<std::string>(path == "-" ? "standard input"
                                                          : support::printable(path.string()))};
  const auto unreadable = [&] {
    file.refuse("cannot read the points: " + std::generic_category().message(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> opened(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  std::FILE* const stream = path == "-" ? stdin : opened.get();
  if (stream == nullptr) unreadable();

  std::optional<PointRows> rows;
  std::string text;
  for (bool more = true; more;) {
    const std::string bytes = next_chunk(stream);
    if (std::ferror(stream) != 0) unreadable();
    more = !bytes.empty();
    text += more ? with_ascii_signs(support::decode_text(bytes)) : "\n";
    if (text.find('\0') != text.npos) {
      file.refuse("this is not a text file; save the points as CSV or plain text");
    }
    if (!rows) rows.emplace(file, decimal_mark(text, file));
    std::size_t start = 0;
    for (std::size_t end = 0; (end = text.find('\n', start)) != text.npos; start = end + 1) {
      rows->take(std::string_view(text).substr(start, end - start));
    }
    text.erase(0, start);
    if (text.size() > chunk_bytes) {
      refuse_line(file, rows->lines() + 1,
                  "the line is over 1 MiB; put each point on its own line");
    }
  }
  if (rows->points.empty()) file.refuse("the file has no points; put x and y on each line");
  return std::move(rows->points);
}

}  // namespace mfsweep::outline
