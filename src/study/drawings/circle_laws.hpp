#pragma once

#include <optional>
#include <string_view>

#include "mfsweep/mfs/paper.hpp"
#include "model/bodies.hpp"

namespace mfsweep::study {

/// The cell in the paper's terms, if it is one of the paper's cases: a circle with a Neumann wall,
/// a filament and a ring of sources, and with no regularisation, noise or formula.
std::optional<paper::Circle> paper_circle(const model::SceneCell& cell);

/// The paper's large-N value of a map at a cell: `log10_cond`, the three current measures, or
/// `log10_offset`. NaN for any other map, and unless the cell is a valid case with M = N. The
/// laws for the currents hold for odd N, so an even N is raised by one, and returned with the
/// value.
struct LawValue {
  int n = 0;
  double value = no_value;
};
LawValue circle_law(std::string_view map, model::SceneCell cell);

}  // namespace mfsweep::study
