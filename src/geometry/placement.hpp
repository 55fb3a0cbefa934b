#pragma once

#include <optional>

#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"

namespace mfsweep {

/// A shape's family of auxiliary curves, and the scale on which a job picks one.
struct AuxFamily {
  Problem problem = Problem::exterior;
  Placement placement = Placement::continuation;
  Scale scale = Scale::ratio;
};

/// `rho_aux` or `aux_ratio` of the curve at a depth (NaN where its area is negative).
double aux_size(const Curve& shape, const AuxFamily& family, double depth);

/// The depth of the auxiliary curve of this size, or none if the cell is `invalid_aux`.
std::optional<double> aux_depth(const Curve& shape, const AuxFamily& family, double size);

/// The open interval of valid sizes that adjoins the boundary. `high` may be infinite.
struct AuxRange {
  double low = 0;
  double high = 0;
};
AuxRange valid_aux_range(const Curve& shape, const AuxFamily& family);

/// z_f, or none if the cell is `invalid_filament`.
std::optional<Point> filament_position(const Curve& shape, Problem problem, Scale scale,
                                       const Filament& filament);

}  // namespace mfsweep
