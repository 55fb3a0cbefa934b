#include "fast/circle/ring.hpp"

#include <cmath>

#include "model/scene_geometry.hpp"

namespace mfsweep::fast::circle {

double ExactRatio::log() const {
  const double ratio = top / bottom;
  if (ratio > 0.5) return std::log1p((top - bottom) / bottom);
  return std::isnormal(ratio) ? std::log(ratio) : std::log(top) - std::log(bottom);
}

Ring::Ring(double cylinder_radius, const Options& options, const Method& method)
    : n(method.n),
      radius(cylinder_radius),
      interior(options.problem == Problem::interior),
      dirichlet(options.wall == Wall::dirichlet) {
  const BigPrecision ample(bits);
  if (options.aux_scale >= Scale::depth) {
    const Big depth = interior ? -method.aux : method.aux;
    const Big ratio = method.placement == Placement::continuation
                          ? exp(-depth)
                          : Big(1) - depth / (method.placement == Placement::offset ? radius : 1);
    aux_radius = method.placement == Placement::offset ? radius - depth : ratio * radius;
    a_by_depth = interior ? Big(1) / ratio : ratio;
    a = {to_double(*a_by_depth), 1};
    alpha = -to_double(log(*a_by_depth));
    return;
  }
  const double own = options.aux_scale == Scale::rho ? radius : 1;
  aux_radius = Big(method.aux) * (radius / own);
  a = interior ? ExactRatio{own, method.aux} : ExactRatio{method.aux, own};
  alpha = -a.log();
}

Ring Ring::of(const Scene& scene, Method method) {
  method.aux = scene_aux(scene, method).size;
  return {scene.shape().modes().front().c.real(), scene.options(), method};
}

}  // namespace mfsweep::fast::circle
