#include "store/result/result_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "store/result/result_layout.hpp"

namespace mfsweep::store {
namespace {

/// A window's part of one dataset, which has `width` values for each cell, matrix or other item.
class StoredColumn {
 public:
  StoredColumn(const ResultReader& result, std::string_view name, Count first, Count last,
               std::size_t width = 1)
      : first_(first), width_(width) {
    const std::size_t count = static_cast<std::size_t>(last - first + 1) * width;
    // A measure that is newer than the file is NaN.
    values_ = result.find_variable(name) == nullptr
                  ? std::vector<double>(count, no_value)
                  : result.read_flat(name, static_cast<std::size_t>(first) * width, count);
  }

  [[nodiscard]] std::span<const double> operator[](Count item) const {
    return std::span(values_).subspan(static_cast<std::size_t>(item - first_) * width_, width_);
  }

 private:
  Count first_;
  std::size_t width_;
  std::vector<double> values_;
};

/// Returns the least and the largest index of a matrix among the cells from `first` to `last`.
std::pair<Count, Count> matrices_of(const job::Grid& grid, Count first, Count last) {
  std::pair<Count, Count> ends{grid.matrix_count(), 0};
  for (Count line = first / grid.filament_count(); line <= last / grid.filament_count(); ++line) {
    ends = {std::min(ends.first, grid.matrix_of_line(line)),
            std::max(ends.second, grid.matrix_of_line(line))};
  }
  return ends;
}

/// The values of a window's rows, in the order of CellRow.
class StoredValues {
 public:
  StoredValues(const ResultReader& result, const job::Job& job, Count first, Count last)
      : grid_(job.grid),
        filaments_(job.grid.filament_count()),
        reference_index_(job.grid),
        reference_(result, "log10_reference_error", reference_index_(first),
                   reference_index_(last)) {
    const auto matrices = matrices_of(job.grid, first, last);
    const auto add = [&](std::string_view name, bool per_filament, std::size_t width) {
      const auto [from, to] = per_filament ? std::pair{first, last} : matrices;
      columns_.emplace_back(StoredColumn(result, name, from, to, width), per_filament);
    };
    for (const mfs::MeasureInfo& measure : mfs::measure_table)
      add(measure.name, measure.per_filament, 1);
    const RowLayout layout(job);
    for (const auto& [info, width] : layout.vectors()) add(info->name, info->per_filament(), width);
  }

  /// Returns the values of a cell's row. The view is valid until the next call.
  std::string_view of(Count cell) {
    row_.assign(1, reference_[reference_index_(cell)][0]);
    const Count matrix = grid_.matrix_of_line(cell / filaments_);
    for (const auto& [column, per_filament] : columns_) {
      for (const double value : column[per_filament ? cell : matrix]) row_.push_back(value);
    }
    return {reinterpret_cast<const char*>(row_.data()), row_.size() * sizeof(double)};
  }

 private:
  const job::Grid& grid_;
  Count filaments_;
  ReferenceIndex reference_index_;
  StoredColumn reference_;
  /// The flag is true for a column with a value for each cell, and false for one with a value for
  /// each matrix.
  std::vector<std::pair<StoredColumn, bool>> columns_;
  std::vector<double> row_;
};

}  // namespace

void check_result_fits(const ResultReader& result, const job::Job& job) {
  for (const DatasetLayout& layout : result_layout(job)) {
    const ResultVariable* stored = result.find_variable(layout.name);

    if (stored == nullptr
            ? layout.may_be_absent
            : stored->shape == layout.shape && stored->dimensions == layout.dimensions) {
      continue;
    }
    throw InputError(fmt::format("{}: `{}` is missing, or does not fit the file's own job",
                                 result.path().string(), layout.name));
  }
}

void read_result_rows(const ResultReader& result, const job::Job& job, const Window& window,
                      RowDetail detail, const RowCallback& take) {
  const Count filaments = job.grid.filament_count();
  const Count first = window.first;
  const Count last = first + window.cells - 1;
  const StoredColumn status(result, "status", first, last);
  const StoredColumn cap(result, "cap", first, last);
  const StoredColumn digits(result, "digits", first, last);
  const auto [first_matrix, last_matrix] = matrices_of(job.grid, first, last);
  const StoredColumn cond_status(result, "cond_status", first_matrix, last_matrix);
  const StoredColumn cond_cap(result, "cond_cap", first_matrix, last_matrix);
  // Files of release 0.1.0, which are those without `path`, record no cap for a cell whose only
  // missing measures are those of insensitivity. Only a cap makes `log10_potential_gain` NaN on the
  // wall, so such a NaN identifies these cells.
  const std::vector<double>& observe = job.options.observe;
  const auto on_wall = static_cast<std::size_t>(std::ranges::find(observe, 1.0) - observe.begin());
  std::optional<StoredColumn> gain;
  if (on_wall < observe.size() && result.find_variable("path") == nullptr)
    gain.emplace(result, "log10_potential_gain", first_matrix, last_matrix, observe.size());
  std::optional<StoredValues> values;
  std::optional<StoredColumn> errors;
  if (detail == RowDetail::values) {
    values.emplace(result, job, first, last);
  } else {
    errors.emplace(result, "log10_error", first, last);
  }
  std::array<double, 1 + summary_measures> summary{};
  summary.fill(no_value);

  const auto code = [&](std::span<const double> stored, std::size_t limit) {
    if (!(stored[0] >= 0 && stored[0] < static_cast<double>(limit))) {
      throw InputError(fmt::format("{}: the file is damaged (a status or digit count of {})",
                                   result.path().string(), stored[0]));
    }
    return static_cast<std::int16_t>(stored[0]);
  };
  for (Count cell = first; cell <= last; ++cell) {
    const Count matrix = job.grid.matrix_of_line(cell / filaments);
    CellRow row{{.cell = static_cast<std::uint32_t>(cell),
                 .status = Status(code(status[cell], status_words.size())),
                 .cap = Cap(code(cap[cell], cap_words.size())),
                 .cond_status = Status(code(cond_status[matrix], status_words.size())),
                 .cond_cap = Cap(code(cond_cap[matrix], cap_words.size())),
                 .digits = code(digits[cell], INT16_MAX)}};
    if (row.head.status == Status::pending && row.head.cond_status == Status::pending) continue;
    if (gain && row.head.status <= Status::roundoff && row.head.cap == Cap::none &&
        std::isnan((*gain)[matrix][on_wall]))
      row.head.cap = row.head.cond_cap = Cap::max_digits;
    if (values) {
      row.bytes = values->of(cell);
      row.head.measures = mfs::measure_table.size();
    } else if (errors) {
      summary.back() = (*errors)[cell][0];
      row.bytes = {reinterpret_cast<const char*>(summary.data()), sizeof summary};
      row.head.measures = summary_measures;
    }
    row.head.values = static_cast<std::uint32_t>(row.bytes.size() / sizeof(double));
    take(row);
  }
}

}  // namespace mfsweep::store
