#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "outline/read/outline_cells.hpp"

namespace mfsweep::outline {

/// A line of an outline file that is neither blank nor a comment.
struct OutlineRow {
  std::string_view text;  ///< without a comment at its end
  std::size_t line = 0;
  std::size_t first_cell = 0;
  std::uint32_t width = 0;        ///< the number of cells; empty ones do not count
  std::uint32_t number_mask = 0;  ///< bit i is set if cell i is a finite number
  bool after_gap = false;         ///< a blank line or a comment comes before it
};

/// An outline file, cut into rows and cells by the separators and the decimal mark that it uses.
class OutlineRows {
 public:
  OutlineRows(std::string_view bytes, const support::Origin& file);
  OutlineRows(const OutlineRows&) = delete;
  OutlineRows& operator=(const OutlineRows&) = delete;

  [[nodiscard]] const std::vector<OutlineRow>& rows() const { return rows_; }
  /// NaN for a cell that is no number.
  [[nodiscard]] std::span<const double> numbers(const OutlineRow& row) const {
    return std::span(numbers_).subspan(row.first_cell, row.width);
  }
  [[nodiscard]] std::vector<std::string_view> cells(std::string_view text) const;
  /// The last few lines before a row, the nearest first; comments too, without their marks.
  [[nodiscard]] std::vector<std::string_view> lines_before(const OutlineRow& row) const;
  [[nodiscard]] bool has_decimal_commas() const { return mark_ == ','; }
  /// A note for the user if the file was converted to a table, and otherwise "".
  [[nodiscard]] const std::string& conversion_note() const { return conversion_note_; }

 private:
  std::string text_;
  std::string conversion_note_;
  char mark_ = '.';
  std::vector<OutlineRow> rows_;
  std::vector<double> numbers_;
};

}  // namespace mfsweep::outline
