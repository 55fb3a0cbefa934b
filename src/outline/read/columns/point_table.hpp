#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "outline/read/listed_points.hpp"
#include "outline/read/outline_file.hpp"
#include "outline/read/outline_rows.hpp"

// The table of numbers in an outline file: its header, its heading row and its columns.
namespace mfsweep::outline {

/// The rows of a file that hold its points. All have the same number of cells.
struct PointTable {
  const OutlineRows& text;
  std::vector<const OutlineRow*> rows{};
  /// The least and the largest number of each column, or NaN for a column of labels.
  std::vector<std::pair<double, double>> ranges{};

  /// Computes `ranges` from `rows`.
  void measure_columns();
  [[nodiscard]] std::size_t width() const { return rows[0]->width; }
  [[nodiscard]] double number(const OutlineRow& row, std::size_t column) const {
    return text.numbers(row)[column];
  }
  /// The change of a column from the row before `to_row` to that row.
  [[nodiscard]] double step(std::size_t to_row, std::size_t column) const {
    return number(*rows[to_row], column) - number(*rows[to_row - 1], column);
  }
};

/// In a polar table, x is the column of the angle, and y that of the radius.
struct CoordinateColumns {
  std::size_t x = 0;
  std::size_t y = 1;
  std::string error{};  ///< why no columns could be chosen, or ""
  std::size_t error_line = 0;
};

/// Chooses by the header's names, after leaving out an index column and constant columns.
CoordinateColumns choose_columns(const PointTable& table, Coordinates coordinates);

/// The point of a row: first + i second, or with polar coordinates second × e^{i first}.
Point point_of_row(Coordinates coordinates, double first, double second);

/// Throws InputError if the table looks polar. Read as x and y, it would give the graph of r(θ).
void refuse_if_polar(const PointTable& table, const CoordinateColumns& columns,
                     const support::Origin& file);

/// Throws InputError for a negative radius, or for angles that do not go once around the origin.
void check_polar_columns(const PointTable& table, const CoordinateColumns& columns,
                         Coordinates coordinates, const support::Origin& file);

/// What a header says about the columns of a table.
struct ColumnNames {
  std::string axes{};  ///< x, y, z or 0 for each column; empty if no header names an x and a y
  bool in_degrees = false;
  /// For each column, x for the angle, y for the radius, or 0. It is empty unless both are named.
  std::string polar_axes{};
  std::string clash{};        ///< a message, if several columns name the same axis
  std::string polar_clash{};  ///< the same for `polar_axes`
};

/// Interprets the first of the candidate headers that names the axes. Each candidate must have a
/// name that is not empty for every column.
ColumnNames name_columns(std::span<const CellTexts> headers);

/// What a header just before the first row of the points says of their columns.
ColumnNames read_column_names(const OutlineRows& text, const OutlineRow& first_row);

using TableRows = std::span<const OutlineRow* const>;

/// A cheap first test: true if the row's numbers could be a count of the `rows_after` it, or the
/// numbers of the columns.
bool may_be_heading(const OutlineRows& text, const OutlineRow& row, std::size_t rows_after);

/// Decides whether the first row, which has passed may_be_heading, is a heading. It judges by the
/// row's number format and by the curve that the row would give as a point. `points` has a point
/// for each row. Throws InputError if the case is ambiguous.
bool is_heading(const OutlineRows& text, TableRows table, PointSpan points,
                const support::Origin& file, std::vector<std::string>& notes);

/// The same for a table of corners, whose spacing and turns say nothing.
bool is_heading_of_corners(const OutlineRows& text, TableRows table, PointSpan points,
                           std::vector<std::string>& notes);

/// Whether a row before the table, with another number of cells, is a heading.
bool heads_other_columns(const OutlineRows& text, const OutlineRow& row, TableRows table);

}  // namespace mfsweep::outline
