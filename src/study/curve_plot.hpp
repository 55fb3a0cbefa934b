#pragma once

#include <filesystem>

#include "study/view.hpp"

namespace mfsweep {

/// Draws the view as curves along x, one for each value of y, with the paper's laws for circles.
void plot_curves(const View& view, const std::filesystem::path& output);

}  // namespace mfsweep
