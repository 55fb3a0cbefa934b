#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "mfs/solve_matrix.hpp"
#include "mfsweep/mfs/cell.hpp"

// The error of the field away from the wall, which `log10_error` does not always bound.
namespace mfsweep::study {

/// The largest |scattered − reference| at some points.
struct FieldError {
  std::size_t points = 0;  ///< that have both values
  /// 0 if no difference is above the accuracy that `ok` promises for the two values.
  double size = 0;
  double field = 0;  ///< |reference| where the error is largest

  /// Takes in all of the solution's field.
  void add(const Options& options, const CellResult& solution);
};

/// True for waves in a cavity. For Laplace's equation the error is largest on the wall.
inline bool may_resonate(const Options& options) {
  return options.problem == Problem::interior && options.wavenumber > 0;
}

using MatrixSolver = std::function<mfs::MatrixResult(const Scene&, const Method&)>;

/// Solves the cell, with points that are spread over its cavity.
FieldError cavity_error(const Cell& cell, const MatrixSolver& solve);

/// That the error at the user's points is over ten times the wall's, if it is.
std::optional<std::string> point_error_note(const FieldError& error, double log10_wall_error);

/// The same for cavity_error, or that it could not be measured.
std::optional<std::string> cavity_error_note(const FieldError& error, double log10_wall_error);

}  // namespace mfsweep::study
