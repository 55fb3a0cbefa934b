#pragma once

#include <filesystem>

#include "study/view.hpp"

namespace mfsweep {

/// Draws the view as coloured maps on one scale, with `roundoff` hatched and the critical curve.
void plot_maps(const View& view, const std::filesystem::path& output);

}  // namespace mfsweep
