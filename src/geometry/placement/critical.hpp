#pragma once

#include <vector>

#include "geometry/placement/placement.hpp"
#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"

namespace mfsweep::geometry {

/// A singularity of the scattered potential, continued across the boundary.
struct SingularPoint {
  enum class Kind {
    image,  ///< z(conj t), where z(t) = z_f
    branch  ///< z(t), where z′(t) = 0
  };
  Kind kind = Kind::image;
  Point z;
  double depth = 0;  ///< of the `continuation` curve through it: negative in a cavity
};

/// The singular points on the sources' side, the shallowest first. For pictures: it finds every
/// root, and may take milliseconds. A uniform field has no filament, and so no image.
std::vector<SingularPoint> singular_points(const Curve& shape, Problem problem,
                                           std::optional<Point> filament);

struct Critical {
  double depth = no_value;  ///< `critical_depth`
  double aux = no_value;    ///< `critical_aux`
};

/// Where the auxiliary curve of one shape reaches the nearest singular point. Construction does the
/// work that all filaments share.
class CriticalAux {
 public:
  CriticalAux(Curve shape, const Options& options);

  /// The critical depth and size for one filament. They are NaN if it is invalid, or if the curve
  /// through the singular point does not mark the onset of growth (docs/method.md).
  [[nodiscard]] Critical operator()(Placement placement, const Filament& filament) const;

 private:
  [[nodiscard]] double depth(Placement placement, const Filament& filament) const;
  [[nodiscard]] double size(Placement placement, const Filament& filament, double depth) const;

  Curve shape_;
  Problem problem_;
  Scale aux_scale_;
  Scale filament_scale_;
  double branch_depth_;  ///< the least |depth| of a branch point
};

}  // namespace mfsweep::geometry
