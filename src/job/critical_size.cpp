#include "job/critical_size.hpp"

#include <complex>
#include <numbers>

#include "mfs/keys/body_keys.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

bool has_critical_size(const Job& job, const model::Bodies& bodies) {
  const Curve* curve = bodies[0].boundary.curve();
  if (bodies.size() > 1 || curve == nullptr || model::has_formulas(job.options) ||
      bodies.has_data() || bodies[0].depth_factor != 1)
    return false;
  // On a circle, these two walls only change the strength of each mode of the filament's image.
  if (curve->is_circle()) return true;
  const Axis& walls = job.grid.axis(mfs::axis::wall);
  for (Count i = 0; i < walls.size(); ++i) {
    for (const Wall wall : {Wall::impedance, Wall::penetrable}) {
      if (mfs::has_wall(bodies[0], static_cast<Wall>(walls.number(i)), wall)) return false;
    }
  }
  return true;
}

}  // namespace

CriticalSize::CriticalSize(const Job& job, const Shape& shape) : wall_(shape.bodies[0].boundary) {
  if (has_critical_size(job, shape.bodies)) about_own_origin_.emplace(*wall_.curve(), job.options);
}

geometry::Critical CriticalSize::operator()(Placement placement, const Filament& filament) const {
  if (!about_own_origin_) return {};
  Filament own{filament.size, filament.phi - wall_.angle()};
  if (wall_.centre() != 0.0 && !geometry::is_far(filament)) {
    const Point z = wall_.to_own(filament.size * geometry::ray_direction(filament.phi));
    own = {std::abs(z), std::arg(z) * 180 / std::numbers::pi};
  }
  return (*about_own_origin_)(placement, own);
}

}  // namespace mfsweep::job
