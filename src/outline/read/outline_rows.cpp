#include "outline/read/outline_rows.hpp"

#include <algorithm>
#include <utility>

#include "mfsweep/mfs/cell.hpp"
#include "outline/read/table_conversion.hpp"
#include "support/text_file.hpp"

namespace mfsweep::outline {

OutlineRows::OutlineRows(std::string_view bytes, const support::Origin& file)
    : text_(with_ascii_signs(support::decode_text(bytes))) {
  if (text_.substr(0, 4096).find('\0') != std::string::npos) {
    file.refuse("this is not a text file; save the points as CSV or plain text");
  }
  drop_units(text_, file);
  std::optional<ConvertedTable> converted = convert_to_table(text_, file);
  if (converted) {
    text_ = std::move(converted->text);
    conversion_note_ = std::move(converted->note);
  }
  const auto file_line = [&](std::size_t line) {
    return converted ? converted->lines[line - 1] : line;
  };
  std::size_t count = 0;
  for_each_line(text_, [&](std::size_t number, std::string_view line) {
    count += std::ranges::any_of(line, [](char c) { return c != ',' && !ends_cell(c); });
    if (count <= max_outline_points + max_other_lines) return true;
    refuse_line(file, file_line(number), "the outline is over the limit of 10^6 points");
  });
  mark_ = converted ? converted->mark : decimal_mark(text_, file);
  rows_.reserve(count);
  CellTexts row_cells;
  bool after_gap = false;
  for_each_line(text_, [&](std::size_t number, std::string_view line) {
    split_row(line, mark_, row_cells);
    if (row_cells.empty()) return after_gap = true;
    OutlineRow row{.text = line,
                   .line = file_line(number),
                   .first_cell = numbers_.size(),
                   .width = static_cast<std::uint32_t>(std::min(row_cells.size(), max_row_cells)),
                   .after_gap = std::exchange(after_gap, false)};
    for (std::uint32_t i = 0; i < row.width; ++i) {
      const auto value = cell_number(row_cells[i], mark_);
      numbers_.push_back(value.value_or(no_value));
      if (value) row.number_mask |= 1U << i;
    }
    rows_.push_back(row);
    return true;
  });
}

std::vector<std::string_view> OutlineRows::cells(std::string_view text) const {
  CellTexts found;
  split_row(text, mark_, found);
  return found;
}

std::vector<std::string_view> OutlineRows::lines_before(const OutlineRow& row) const {
  std::vector<std::string_view> lines;
  std::string_view before(text_.data(), row.text.data() - text_.data());
  while (!before.empty() && lines.size() < 4) {
    before.remove_suffix(1);
    const std::size_t start = before.rfind('\n') + 1;
    const std::string_view line = trimmed(before.substr(start), "#%!/ \t");
    if (!line.empty()) lines.push_back(line);
    before = before.substr(0, start);
  }
  return lines;
}

}  // namespace mfsweep::outline
