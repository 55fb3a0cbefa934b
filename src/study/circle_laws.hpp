#pragma once

#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// The paper's large-N value of a map at a cell: `log10_cond`, the three current measures, or
/// `log10_offset`. NaN for any other map, and unless the cell is a valid circle with M = N. The
/// laws for the currents hold for odd N, so an even N is raised by one, and returned with the
/// value.
struct LawValue {
  int n = 0;
  double value = no_value;
};
LawValue circle_law(std::string_view map, const Cell& cell);

}  // namespace mfsweep
