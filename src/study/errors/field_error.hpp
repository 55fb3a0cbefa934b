#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mfs/solve_matrix.hpp"
#include "model/bodies.hpp"

// The error of the field away from the wall, which `log10_error` does not always bound.
namespace mfsweep::study {

/// The largest |scattered − reference| at some points.
struct FieldError {
  std::size_t points = 0;  ///< how many points have both values
  /// The error, or 0 if it is within the accuracy that `ok` promises for the two values.
  double size = 0;
  double field = 0;  ///< |reference| where the error is largest

  /// Includes every point of the solution's field.
  void add(const model::SceneCell& cell, const CellResult& solution);
};

/// True if the field is fixed only up to a constant: in a Laplace cavity with no held wall.
bool has_free_constant(const model::SceneCell& cell);

/// True for waves in a cavity. For Laplace's equation the error is largest on the wall.
bool may_resonate(const Options& options);

using MatrixSolver = std::function<mfs::MatrixResult(const Scene&, const Method&)>;

/// Solves the cell again, and measures its error at points that are spread over its cavity.
FieldError cavity_error(const model::SceneCell& cell, const MatrixSolver& solve);

/// A note for the user if the error at the requested points is over ten times that on the wall.
std::optional<std::string> point_error_note(const FieldError& error, double log10_wall_error);

/// A note if the result of cavity_error is over ten times the wall's error, or has no points.
std::optional<std::string> cavity_error_note(const FieldError& error, double log10_wall_error);

/// The notes of `solve` on its cell: whether the error is large on the wall, and whether it is far
/// larger in the cavity or at the user's points.
std::vector<std::string> error_notes(const model::SceneCell& cell, const CellResult& solution,
                                     const std::optional<FieldError>& in_cavity,
                                     const FieldError& at_points);

/// Turns those notes into warnings. For an `ok` cell, a last line says what that status means.
std::vector<std::string> error_warnings(std::vector<std::string> notes, Status status);

}  // namespace mfsweep::study
