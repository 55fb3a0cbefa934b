#pragma once

#include <span>
#include <string>

#include "model/bodies.hpp"

// A cell as the options of `mfsweep solve`, so that a failure can be run again.
namespace mfsweep::audit {

std::string command_of(const model::SceneCell& cell, std::span<const Point> points);

/// Without the method, for `solve --error`.
std::string command_of(const model::SceneCell& cell, double error);

}  // namespace mfsweep::audit
