// Finds which of a job's top-level keys its bodies depend on.

#include "job/checks/unused_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "mfs/keys/body_keys.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

/// True if `holds(body, the job's wall)` for some body in some cell.
bool any_body(const Job& job, const auto& holds) {
  const Axis& walls = job.grid.axis(mfs::axis::wall);
  return std::ranges::any_of(job.shapes, [&](const Shape& shape) {
    return std::ranges::any_of(shape.bodies, [&](const model::Body& body) {
      for (Count i = 0; i < walls.size(); ++i) {
        if (holds(body, static_cast<Wall>(walls.number(i)))) return true;
      }
      return false;
    });
  });
}

const mfs::BodyKey* material_of_axis(const Axis& axis) {
  const auto* key = std::ranges::find(mfs::body_keys, axis.key->name, &mfs::BodyKey::name);
  return key == mfs::body_keys.end() ? nullptr : key;
}

/// Outside bodies, only `bounded` differs from the other schemes, and it serves a single wall.
bool scheme_matters(const Job& job) {
  return job.options.problem == Problem::interior || model::is_complex_problem(job.options) ||
         std::ranges::any_of(job.shapes, [](const Shape& shape) {
           return shape.bodies.centred_curve() != nullptr;
         });
}

/// Completes "KEY has no effect".
std::string why_unused(const Job& job, const Axis& axis) {
  if (const mfs::BodyKey* key = material_of_axis(axis)) {
    if (job.has_wall(key->wall))
      return fmt::format(", as each {} body has its own", word(key->wall));
    return fmt::format(" without wall = \"{}\"", word(key->wall));
  }
  switch (axis.id()) {
    case mfs::axis::wall:
      return ", as each body has its own";
    case mfs::axis::polarization:
      return job.has_wall(Wall::penetrable) ? " without a wavenumber" : " without wall = \"pec\"";
    case mfs::axis::scheme:
      return " outside these bodies, whose walls decide which currents sum to 0";
    case mfs::axis::placement:
      return " without a smooth wall";
    case mfs::axis::grading:
      return " without corners, which the kind \"vertices\" has";
    default:
      return " without wall = \"penetrable\"";
  }
}

}  // namespace

bool Job::has_wall(Wall wall) const {
  return any_body(*this, [&](const model::Body& body, Wall of_job) {
    return mfs::has_wall(body, of_job, wall);
  });
}

bool Job::has_corners() const {
  return std::ranges::any_of(shapes, [](const Shape& shape) { return shape.bodies.has_corners(); });
}

bool Job::uses_axis(mfs::AxisId id) const {
  if (const mfs::BodyKey* key = material_of_axis(grid.axis(id))) {
    return any_body(*this, [&](const model::Body& body, Wall of_job) {
      return !(body.*key->material) && mfs::has_wall(body, of_job, key->wall);
    });
  }
  switch (id) {
    case mfs::axis::wall:
      return any_body(*this, [](const model::Body& body, Wall) { return body.walls.empty(); });
    case mfs::axis::polarization:
      return has_wall(Wall::pec) ||
             (model::is_complex_problem(options) && has_wall(Wall::penetrable));
    case mfs::axis::scheme:
      return scheme_matters(*this);
    case mfs::axis::placement:
      return any_body(
          *this, [](const model::Body& body, Wall) { return body.boundary.curve() != nullptr; });
    case mfs::axis::grading:
      return has_corners();
    case mfs::axis::aux_outer:
      return has_wall(Wall::penetrable);
    default:
      return true;
  }
}

void note_unused_keys(const Setting& root, Job& job) {
  for (const Axis& axis : job.grid.axes()) {
    if (!root.find(axis.key->name) || job.uses_axis(axis.id())) continue;
    job.notices.push_back(fmt::format("{} has no effect{}", axis.name(), why_unused(job, axis)));
  }
  const auto takes_data = [](const model::Body& body, Wall of_job) {
    return body.data.empty() && !mfs::has_wall(body, of_job, Wall::penetrable);
  };
  if (root.find("data") && !any_body(job, takes_data)) {
    job.notices.emplace_back(
        "data has no effect, as each wall is penetrable or has data of its own");
  }
}

}  // namespace mfsweep::job
