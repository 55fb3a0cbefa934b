#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/query/stored_job.hpp"
#include "study/query/variable_reader.hpp"

// A cell's excess is the number of decades by which its error is above the limit of a large error:
// `log10_error` − job::log10_large_error. The error is large if the excess is positive.
namespace mfsweep::study {

/// Whether a dataset is an answer to the physical problem, such as the far field, the force or the
/// currents, and not a measure of the method.
bool is_physical_answer(std::string_view dataset);
bool has_physical_answers(const store::ResultReader& result);

double error_excess(const model::SceneCell& cell, const CellResult& solution);

/// Completes "the error is ...". With formulas, it speaks of the given field and not the incident
/// one.
std::string_view large_error_words(bool has_formulas);

/// A note such as "not converged: the error is 25% of the incident field on the wall".
std::string large_error_text(double excess, bool has_formulas);

/// A warning that the error is large, with a reminder of what `ok` means. `where` is a phrase such
/// as "in this cell".
std::string large_error_warning(std::string_view where, double largest_excess, bool has_formulas);

/// The excess of each cell of a result.
class ErrorExcess {
 public:
  explicit ErrorExcess(const store::ResultReader& result);

  /// The cell's excess, or NaN if it has no error.
  double at(const MultiIndex& indices) { return error_.at(indices) - log10_limit(indices); }
  double log10_limit(const MultiIndex& indices);

 private:
  double limit_from_job(const MultiIndex& indices);
  double diameter(const MultiIndex& indices);

  const store::ResultReader* result_;
  VariableReader error_;
  StoredJob job_;
  Options options_;
  std::optional<std::size_t> filament_;    ///< the dimension of the filament's distance
  std::optional<std::size_t> wavenumber_;  ///< the dimension `wavenumber`, if there is one
  std::vector<double> diameters_;          ///< of each shape; NaN until it is needed
  /// With formulas, `pec`, a list of walls or a scene that is not simple, the limits come from the
  /// job, one for each problem.
  bool needs_job_;
  Indices problem_dimensions_;
  std::map<Indices, double> limits_;
};

/// Counts the cells that have an error, and those whose error is large.
struct LargeErrorCount {
  bool has_formulas = false;
  std::size_t cells = 0;
  std::size_t large = 0;
  double largest_excess = 0;

  void add(double excess);
  /// Returns nothing if no error is large.
  [[nodiscard]] std::optional<std::string> warning() const;
};

LargeErrorCount count_large_errors(const store::ResultReader& result, const Selection& selection);

}  // namespace mfsweep::study
