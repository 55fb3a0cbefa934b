#pragma once

#include <vector>

#include "draws.hpp"
#include "model/bodies.hpp"

// Random problems with several bodies, materials or corners.
namespace mfsweep::audit {

/// A valid problem with a few loads.
struct DrawnProblem {
  model::Bodies bodies;
  Options options;
  std::vector<Filament> filaments;

  [[nodiscard]] model::SceneCell cell(std::size_t filament = 0) const {
    return {bodies, {}, filaments[filament], options};
  }
};

/// With `cornered`, at least one wall has corners. It has no measures, and the default probes.
DrawnProblem random_problem(Dice& dice, bool cornered);

/// A mild smooth shape within the radius, which it touches.
Curve random_curve(Dice& dice, double radius);

/// The same with corners. It is seen whole from its origin, and may have arcs or be clockwise.
geometry::Polygon random_polygon(Dice& dice, double radius);

/// A point at `gap` times its wall's diameter from that wall, on the outside for a positive gap.
Point beside_wall(const geometry::Boundary& wall, double t, double gap);

}  // namespace mfsweep::audit
