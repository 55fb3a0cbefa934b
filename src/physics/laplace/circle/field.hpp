#pragma once

#include <span>
#include <vector>

#include "numeric/arithmetic/matrix.hpp"
#include "physics/laplace/circle/series.hpp"
#include "physics/scene.hpp"

namespace mfsweep::physics::laplace {

struct CircleField {
  std::vector<FieldValue> values{};  ///< one for each of Scene::points()
  Point force{no_value, no_value};   ///< if it is measured
  /// Whether rounding leaves each value within 1e-9 of max(1, its size).
  bool accurate = true;
};

/// Puts the exact scattered potential, from the images, in `row` at those of the scene's points.
void fill_circle_reference(const Scene& scene, const Filament& filament,
                           std::span<const Index> inside, View<double> row);

/// The field of the currents behind `series`, which is null where there are none.
CircleField circle_field(const Scene& scene, const Filament& filament, const SourceRing& ring,
                         const CircleSeries* series);

}  // namespace mfsweep::physics::laplace
