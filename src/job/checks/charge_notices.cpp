#include "job/checks/charge_notices.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "mfs/keys/body_keys.hpp"
#include "model/bodies.hpp"

namespace mfsweep::job {
namespace {

bool is_all_neumann(const model::Bodies& bodies, const Options& options) {
  return std::ranges::all_of(bodies, [&](const model::Body& body) {
    return body.walls.empty()
               ? options.wall == Wall::neumann
               : std::ranges::count(body.walls, Wall::neumann) == std::ssize(body.walls);
  });
}

/// True if some body has data, and leaves its wall to the job.
bool has_data_on_jobs_wall(const model::Bodies& bodies, bool job_gives_data) {
  return std::ranges::any_of(bodies, [&](const model::Body& body) {
    return body.walls.empty() && (job_gives_data || !body.data.empty());
  });
}

/// The first floating body, unless two other conductors have potentials and so a capacitance.
Index needlessly_floating(const model::Bodies& bodies, const Options& options) {
  Index first = model::none;
  Index with_potential = 0;
  for (Index b = 0; b < bodies.size(); ++b) {
    if (model::floats(bodies, options, b)) {
      if (first == model::none) first = b;
    } else if (mfs::has_wall(bodies[b], options.wall, Wall::dirichlet)) {
      ++with_potential;
    }
  }
  return with_potential < 2 ? first : model::none;
}

}  // namespace

void note_doubtful_charges(const Setting& root, Job& job) {
  if (!job.options.charge) return;
  const Axis& walls = job.grid.axis(mfs::axis::wall);
  const bool is_default = root.find("wall") == nullptr;
  const bool job_gives_data = root.find("data") != nullptr;
  bool has_neumann = false;
  Index floating = model::none;
  Options options = job.options;
  for (Count i = 0; i < walls.size(); ++i) {
    options.wall = static_cast<Wall>(walls.number(i));
    for (const Shape& shape : job.shapes) {
      has_neumann = has_neumann || is_all_neumann(shape.bodies, options) ||
                    (is_default && has_data_on_jobs_wall(shape.bodies, job_gives_data));
      if (floating == model::none) floating = needlessly_floating(shape.bodies, options);
    }
  }
  if (has_neumann) {
    job.notices.push_back(fmt::format(
        "charge is measured with neumann walls{}, whose data is a flux and not a potential, so it "
        "gives no capacitance; a conductor needs wall = \"dirichlet\"",
        is_default && job.uses_axis(mfs::axis::wall) ? " (the default)" : ""));
  }
  if (floating != model::none) {
    job.notices.push_back(fmt::format(
        "body {} has no data, so it floats and its charge is 0; to ground it, give it data = 0",
        floating + 1));
  }
}

}  // namespace mfsweep::job
