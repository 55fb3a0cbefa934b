#pragma once

#include <vector>

#include "modes/cavity.hpp"
#include "solve/adaptive/source_plan.hpp"

namespace mfsweep::modes {

/// For each segment, the nodes of Gauss's rule on panels of about four sources. They reach far into
/// the corners. A site's `spacing` is its weight, as a length.
std::vector<std::vector<solve::Planner::Site>> wall_rule(const solve::Planner& planner,
                                                         const solve::SourcePlan& plan);

/// A rough rule for integrals over the cavity.
struct InteriorRule {
  std::vector<Point> points;
  std::vector<double> areas;
};

/// Its points are spread over the whole cavity, and along each wall as densely as the sources are.
/// So it also sees a mode that lives in a small chamber.
InteriorRule interior_rule(const Cavity& cavity, const Scene& scene, const solve::Planner& planner,
                           const std::vector<std::vector<solve::Planner::Site>>& collocation);

}  // namespace mfsweep::modes
