#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/query/place.hpp"
#include "study/query/stored_job.hpp"

// A cell's excess is its `log10_error` less job::log10_large_error. Above 0 the error is large.
namespace mfsweep::study {

/// Whether a dataset is an answer to the physical problem, such as the far field, the force or the
/// currents, and not a measure of the method.
bool is_physical_answer(std::string_view dataset);
bool has_physical_answers(const store::ResultReader& result);

double error_excess(const Cell& cell, const CellResult& solution);

/// "not converged: the error is 25% of the incident field on the wall".
std::string large_error_text(double excess);

/// For standard error: that the error is large `where`, and what `ok` means.
std::string large_error_warning(std::string_view where, double largest_excess);

/// The excess of each cell of a result.
class ErrorExcess {
 public:
  explicit ErrorExcess(const store::ResultReader& result);

  /// NaN for a cell that has no error.
  double at(const Place& place) { return error_.at(place) - log10_limit(place); }
  double log10_limit(const Place& place);

 private:
  double diameter(const Place& place);

  const store::ResultReader* result_;
  Values error_;
  StoredJob job_;
  Options options_;
  std::optional<std::size_t> filament_;    ///< its dimension
  std::optional<std::size_t> wavenumber_;  ///< the same
  std::vector<double> diameters_;          ///< of each shape; NaN until it is needed
};

/// The cells whose error is large, among some that have an error.
struct LargeErrorCount {
  std::size_t cells = 0;
  std::size_t large = 0;
  double largest_excess = 0;

  void add(double excess);
  /// None if no error is large.
  [[nodiscard]] std::optional<std::string> warning() const;
};

LargeErrorCount count_large_errors(const store::ResultReader& result, const Selection& selection);

}  // namespace mfsweep::study
