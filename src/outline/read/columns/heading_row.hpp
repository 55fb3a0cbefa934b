// Rows of numbers that head the points: counts, and the numbers of the columns.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "outline/read/listed_points.hpp"
#include "outline/read/outline_rows.hpp"

namespace mfsweep::outline {

using TableRows = std::span<const OutlineRow* const>;

/// Whether a row before so many others has the numbers of a heading.
bool may_be_heading(const OutlineRows& text, const OutlineRow& row, std::size_t rows_after);

/// Whether such a first row is a heading, by its spelling and by the curve that it would give.
/// `points` has one for each row. Throws InputError where that is in doubt.
bool is_heading(const OutlineRows& text, TableRows table, Listing points,
                const support::Origin& file, std::vector<std::string>& notes);

/// Whether a row before the table, with another number of cells, is a heading.
bool heads_other_columns(const OutlineRows& text, const OutlineRow& row, TableRows table);

}  // namespace mfsweep::outline
