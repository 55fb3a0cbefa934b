#pragma once

#include <functional>

#include "job/job.hpp"
#include "store/journal/cell_row.hpp"
#include "store/result/result_reader.hpp"
#include "store/row_sorter.hpp"

namespace mfsweep::store {

/// Tells how much of each row to read. A `summary` is enough for a Tally: it ends with
/// `log10_error`, and the values before that one may be NaN.
enum class RowDetail { summary, values };
inline constexpr std::size_t summary_measures = error_measure + 1;

/// Throws InputError unless the datasets that hold cells have the shapes that `job` gives them.
void check_result_fits(const ResultReader& result, const job::Job& job);

/// Converts a window of a result back into rows, and calls `take` for each. Throws InputError if
/// the data is damaged.
void read_result_rows(const ResultReader& result, const job::Job& job, const Window& window,
                      RowDetail detail, const RowCallback& take);

}  // namespace mfsweep::store
