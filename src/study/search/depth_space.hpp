#pragma once

#include <optional>

#include "model/scene.hpp"
#include "study/search/depth_line.hpp"

namespace mfsweep::study {

/// The curve through the filament's image. A source that falls on the image takes up the strongest
/// singularity alone, so the error has a narrow valley there, at the N that put a source near `t`.
struct ImageCurve {
  double depth = 0;
  double t = 0;
};

/// Where the auxiliary curves of one shape and placement may lie.
struct DepthSpace {
  DepthRange range;  ///< the valid curves that have an `aux_ratio`; empty if there are none
  double unit = 1;   ///< the depth at which an error of e^{−Nd} has d near 1
};

DepthSpace depth_space(const Curve& shape, Problem problem, Placement placement);

/// The N from which a wave's error falls: a little over two sources to a wavelength where they lie
/// farthest apart. 0 for Laplace's equation.
int resolving_n(const Curve& shape, double wavenumber);

/// For the image nearest to the scene's one filament. The curve need not be valid.
std::optional<ImageCurve> image_curve(const Scene& scene, Placement placement);

}  // namespace mfsweep::study
