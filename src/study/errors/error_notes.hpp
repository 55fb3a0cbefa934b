#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/errors/field_error.hpp"

// What the program's and Python's `solve` say about the error of their cell.
namespace mfsweep::study {

/// That the error is large on the wall, or far larger in the cavity or at the user's points.
std::vector<std::string> error_notes(const Cell& cell, const CellResult& solution,
                                     const std::optional<FieldError>& in_cavity,
                                     const FieldError& at_points);

/// Those notes as warnings. For an `ok` cell, a last line says what that status means.
std::vector<std::string> error_warnings(std::vector<std::string> notes, Status status);

}  // namespace mfsweep::study
