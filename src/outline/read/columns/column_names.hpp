#pragma once

#include <span>
#include <string>

#include "outline/read/outline_rows.hpp"

namespace mfsweep::outline {

struct ColumnNames {
  std::string axes{};  ///< x, y, z or 0 for each column; empty if no header names an x and a y
  bool in_degrees = false;
  std::string
      polar_axes{};     ///< x for the angle, y for the radius, else 0; empty unless both are named
  std::string clash{};  ///< in words, if `axes` is empty because several columns name one axis
  std::string polar_clash{};  ///< the same for `polar_axes`
};

/// What the best of these headers says. Each has a name, not empty, for every column.
ColumnNames name_columns(std::span<const CellTexts> headers);

/// What a header just before the first row of the points says of their columns.
ColumnNames read_column_names(const OutlineRows& text, const OutlineRow& first_row);

}  // namespace mfsweep::outline
