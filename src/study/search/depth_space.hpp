#pragma once

#include <optional>

#include "model/scene.hpp"
#include "study/search/depth_search.hpp"

namespace mfsweep::study {

/// The auxiliary curve through the filament's image point. A source on the image represents the
/// strongest singularity exactly. So the error has a narrow minimum at this depth, for those N that
/// put a source near the parameter `t`.
struct ImageCurve {
  double depth = 0;
  double t = 0;
};

/// Where the auxiliary curves of one shape and placement may lie. Placement::circle has no depth,
/// so the search takes |ln `aux_ratio`| for it, which is the depth if the wall is a circle too.
struct DepthSpace {
  DepthRange range;  ///< the depths of the valid curves that have an `aux_ratio`
  double unit = 1;   ///< the error falls about as exp(−N depth / unit)
};

DepthSpace depth_space(const Curve& shape, Problem problem, Placement placement);

/// The same for all rings of any scene whose scale is `depth`. Beside a corner, depths end just
/// under 1.
DepthSpace depth_space(const Scene& scene, const Method& method);

/// The least N that gives each ring three sources, and one for each side.
int least_n(const model::Bodies& bodies);

/// The largest N up to `max_n` that keeps within the limit on the unknowns. A simple scene may have
/// a fast path, and gets `max_n` itself.
int largest_n(const model::Bodies& bodies, const Options& options, int max_n);

/// The `rho_aux` of the circle that the search knows by this depth.
double circle_radius(const Curve& shape, Problem problem, double depth);

/// The least N that resolves the wave on all walls: a little over two sources to a wavelength where
/// they lie farthest apart. It is 0 for Laplace's equation.
int resolving_n(const Scene& scene);

/// The curve through the nearest image of the scene's one filament, if it has one. It may be an
/// invalid curve. Only a simple scene has one.
std::optional<ImageCurve> image_curve(const Scene& scene, Placement placement);

}  // namespace mfsweep::study
