#include "study/errors/error_notes.hpp"

#include <fmt/core.h>

#include "job/large_error.hpp"
#include "study/errors/error_excess.hpp"

namespace mfsweep::study {

std::vector<std::string> error_notes(const Cell& cell, const CellResult& solution,
                                     const std::optional<FieldError>& in_cavity,
                                     const FieldError& at_points) {
  std::vector<std::string> notes;
  if (const double excess = error_excess(cell, solution); excess > 0)
    notes.push_back(large_error_text(excess));
  const double on_wall = solution.measures.log10_error;
  if (in_cavity) {
    if (auto note = cavity_error_note(*in_cavity, on_wall)) notes.push_back(*note);
  }
  if (auto note = point_error_note(at_points, on_wall)) notes.push_back(*note);
  return notes;
}

std::vector<std::string> error_warnings(std::vector<std::string> notes, Status status) {
  for (std::string& note : notes) note.insert(0, "warning: ");
  if (!notes.empty() && status == Status::ok) {
    notes.push_back(fmt::format("the status {}. `mfsweep tune` finds a setting for a smaller error",
                                job::meaning_of_ok));
  }
  return notes;
}

}  // namespace mfsweep::study
