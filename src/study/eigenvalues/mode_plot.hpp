#pragma once

#include <filesystem>

#include "study/eigenvalues/eigenvalue_table.hpp"

namespace mfsweep::study {

inline constexpr Index max_drawn_modes = 64;

/// Draws a panel for each of the first `max_drawn_modes` modes of a table that has kept them.
/// Returns the number of panels; with none, it writes no file.
Index plot_modes(const EigenvalueTable& table, const std::filesystem::path& output);

}  // namespace mfsweep::study
