#pragma once

#include <span>
#include <vector>

#include "model/bodies.hpp"
#include "study/drawings/panel_page.hpp"

/// The far field in the picture of a cell with a wavenumber.
namespace mfsweep::study {

/// How many wavelengths make up `length`.
double wavelengths(const model::SceneCell& cell, double length);

/// Equally spaced angles from 0 to 360 degrees, enough to resolve every lobe of the far field.
std::vector<double> pattern_angles(const model::SceneCell& cell);

/// The cell with those angles after its own `far_angle`, if it has a far field.
model::SceneCell with_pattern_angles(model::SceneCell cell);

/// A polar plot of the echo width at the cell's `far_angle`, in decibels.
DrawnPanel pattern_panel(const model::SceneCell& cell, std::span<const double> echo_width);

}  // namespace mfsweep::study
