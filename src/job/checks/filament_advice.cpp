// Says why a job has no valid filament.

#include <fmt/format.h>

#include <cmath>

#include "geometry/placement/placement.hpp"
#include "job/job.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

/// Says how the job's first filament would have to change to be valid for `shape`.
std::string filament_remedy(const Job& job, const Curve& shape) {
  const Problem problem = job.options.problem;
  const bool exterior = problem == Problem::exterior;
  const double phi = job.grid.filament(0).phi;
  const double wall = job.options.filament_scale == Scale::rho
                          ? std::abs(shape.at(geometry::ray_crossing(shape, problem, phi)))
                          : 1;
  return fmt::format("it must be {} {:.6g}, or for a filament {} set problem = \"{}\"",
                     exterior ? "above" : "under", wall,
                     exterior ? "in a cavity" : "outside a body",
                     exterior ? "interior" : "exterior");
}

/// Says where the job's first filament lies among the bodies.
std::string filament_whereabouts(const Job& job, const model::Bodies& bodies) {
  const Filament filament = job.grid.filament(0);
  if (job.options.filament_scale == Scale::ratio && filament.size == 1)
    return "fil_ratio = 1 is on the wall";
  if (job.options.filament_scale == Scale::ratio)
    return "the first lies behind the wall, where there is no field";
  const Point z = filament.size * geometry::ray_direction(filament.phi);
  const auto [body, on_wall] = bodies.locate({&z, 1})[0];
  const std::string name = bodies.size() == 1 ? "the body" : fmt::format("body {}", body + 1);
  const std::string place = body == model::none ? "outside the cavity"
                            : on_wall           ? "on the wall of " + name
                                                : fmt::format("inside {}, which is solid", name);
  return fmt::format("the first lies at ({:.6g}, {:.6g}), {}; change rho_fil or phi_fil", z.real(),
                     z.imag(), place);
}

}  // namespace

std::string no_valid_filament(const Job& job, const Shape& shape) {
  const bool is_simple = model::is_simple(shape.bodies, job.options);
  const std::string remedy =
      geometry::is_far(job.grid.filament(0))
          ? fmt::format(
                "inf is a {}, which a cavity cannot hold; give a finite distance for a filament, "
                "or a formula as incident",
                model::is_complex_problem(job.options) ? "plane wave" : "uniform field")
      : is_simple ? filament_remedy(job, *shape.bodies.centred_curve())
                  : filament_whereabouts(job, shape.bodies);
  const char* const side = job.options.problem == Problem::exterior ? "outside" : "inside";
  return fmt::format("no {} puts the filament {} {}; {}", job.grid.axis(mfs::axis::fil).name(),
                     is_simple ? side : "in the field of", shape.label, remedy);
}

}  // namespace mfsweep::job
