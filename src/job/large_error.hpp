#pragma once

#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "support/count.hpp"

// Decides when a cell's error is too large for its field, currents, force or far field to be used.
namespace mfsweep::job {

/// An error is large if it is over this share of incident_size().
inline constexpr double large_error_share = 0.01;

/// Completes "the error is ...".
inline constexpr std::string_view large_error_words = "over 1% of the incident field on the wall";

/// The same for a job that may have formulas.
std::string_view large_error_words_for(const Options& options);

/// A reminder for a user who may read `ok` as "converged". It has no full stop.
inline constexpr std::string_view meaning_of_ok =
    "ok means that the values are exact for this N and these sources, not that they have converged";

/// The order of magnitude, on the wall, of the part of the incident field that the wall scatters.
/// With R half the diameter, and r the filament's distance but at least R:
///
///   uniform field   R              plane wave         1
///   filament        R / 2πr        filament's wave    the lesser of 1/2π and 1/√(8πkr)
///
/// A Neumann wall scatters only a wave's change across the body, which is kR + R/r of it, up to 1.
/// `options.wavenumber` must be the cell's own.
double incident_size(double diameter, const Options& options, const Filament& filament);

/// The `log10_error` above which an error is large, for a filament without formulas.
double log10_large_error(double diameter, const Options& options, const Filament& filament);

/// The same for any load, on the wall where it is largest. Formulas are judged by
/// model::formula_size.
double log10_large_error(const model::Bodies& bodies, const Options& options, const Filament& load);

/// Gives log10_large_error for the cells of a job, numbered as by Grid::cell_index. It caches the
/// limits of the last problem. It is not thread-safe.
class LargeErrors {
 public:
  /// `job` must outlive this.
  explicit LargeErrors(const Job& job) : job_(&job) {}

  double log10_limit(Count cell);
  /// Returns false if the error is NaN.
  bool is_large(Count cell, double log10_error) { return log10_error > log10_limit(cell); }

 private:
  const Job* job_;
  Count problem_ = 0;
  std::vector<double> limits_;  ///< the limit for each filament of `problem_`; NaN until computed
};

}  // namespace mfsweep::job
