#include "study/query/valid_depths.hpp"

#include <cmath>

#include "model/scene_geometry.hpp"

namespace mfsweep::study {

bool has_one_plain_ring(const model::Bodies& bodies, const Options& options) {
  return bodies.centred_curve() != nullptr && bodies[0].depth_factor == 1 &&
         bodies[0].n_factor == 1 && bodies[0].wall(options) != Wall::penetrable;
}

geometry::AuxRange valid_depths(const Scene& scene, Method method) {
  constexpr int bisections = 22;
  constexpr double step = 4;
  // Under `offset` a smooth wall's depth is a length.
  const bool is_length = method.placement == Placement::offset &&
                         scene.options().aux_scale == Scale::depth && !scene.bodies().has_corners();
  const double unit = is_length ? scene.bodies().diameter() : 1;
  const double shallowest = 0x1p-24 * unit;
  const double deepest = 0x1p9 * unit;
  const auto is_valid = [&](double aux) {
    method.aux = aux;
    return model::scene_aux_depth(scene, method).has_value();
  };
  const auto edge = [&](double valid, double invalid) {
    for (int count = 0; count < bisections; ++count) {
      const double middle = (valid + invalid) / 2;
      (is_valid(middle) ? valid : invalid) = middle;
    }
    return valid;
  };

  // Checks are slowest near the wall, so the search starts at a moderate depth.
  const double start = 0x1p-7 * unit;
  double inside = start;
  while (inside >= shallowest && !is_valid(inside)) inside /= step;
  geometry::AuxRange range;
  if (inside < shallowest) {
    inside = start * step;
    while (inside <= deepest && !is_valid(inside)) inside *= std::sqrt(step);
    if (inside > deepest) return {};
    range.low = edge(inside, start);
  }
  while (inside <= deepest && is_valid(inside * step)) inside *= step;
  range.high = inside > deepest ? HUGE_VAL : edge(inside, inside * step);
  return range;
}

}  // namespace mfsweep::study
