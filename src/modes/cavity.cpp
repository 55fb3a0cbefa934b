#include "modes/cavity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "mfsweep/error.hpp"

namespace mfsweep::modes {
namespace {

model::Bodies without_data(const model::Bodies& bodies) {
  if (!bodies.has_data()) return bodies;
  std::vector<model::Body> plain(bodies.begin(), bodies.end());
  for (model::Body& body : plain) body.data.clear();
  return model::Bodies(std::move(plain));
}

/// By the midpoint rule. A side of a polygon has a constant speed.
double side_length(const geometry::Boundary& boundary, Index side) {
  const int steps = boundary.curve() != nullptr ? 2048 : 1;
  const double step = 2 * std::numbers::pi / static_cast<double>(boundary.side_count() * steps);
  double length = 0;
  for (int j = 0; j < steps; ++j)
    length += step * std::abs(boundary.at(step * (static_cast<double>(side * steps + j) + 0.5), 1));
  return length;
}

}  // namespace

Cavity::Cavity(const model::Bodies& bodies, const Options& options)
    : bodies_(without_data(bodies)) {
  options_.problem = Problem::interior;
  options_.wall = options.wall;
  options_.polarization = options.polarization;
  options_.load = Load::data;
  for (Index b = 0; b < bodies_.size(); ++b) {
    const geometry::Boundary& boundary = bodies_[b].boundary;
    area_ += (b == 0 ? 1 : -1) * boundary.area();
    for (Index side = 0; side < boundary.side_count(); ++side) {
      const Wall wall = bodies_[b].wall(options_, side);
      if (wall != Wall::dirichlet && wall != Wall::neumann) {
        throw InputError(
            fmt::format("{} is {}, and eigenvalues need dirichlet, neumann or pec walls",
                        bodies_.size() > 1 ? fmt::format("the wall of body {}", b + 1) : "the wall",
                        wall == Wall::impedance ? "impedance" : "penetrable"));
      }
      (wall == Wall::dirichlet ? dirichlet_length_ : neumann_length_) +=
          side_length(boundary, side);
    }
  }
}

std::unique_ptr<const Scene> Cavity::scene_at(double wavenumber) const {
  Options options = options_;
  options.wavenumber = wavenumber;
  return std::make_unique<const Scene>(bodies_, std::move(options), std::vector<Filament>(1));
}

double Cavity::weyl_count(double wavenumber) const {
  return std::max(0.0, wavenumber * (area_ * wavenumber + neumann_length_ - dirichlet_length_) /
                           (4 * std::numbers::pi));
}

// Of all Dirichlet cavities of one area, the disc has the lowest eigenvalue (Faber and Krahn). Its
// k is 2.405 over its radius.
double Cavity::least_wavenumber() const {
  return is_dirichlet() ? 2.3 * std::sqrt(std::numbers::pi / area_) : 0.005 / radius();
}

double Cavity::unit(double eigenvalue) const {
  return std::min(2 * std::sqrt(eigenvalue) / radius(), 4 * eigenvalue);
}

}  // namespace mfsweep::modes
