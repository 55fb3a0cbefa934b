#include "solve/precision/guesses.hpp"

#include <algorithm>
#include <numbers>

#include "model/scene_geometry.hpp"

namespace mfsweep::solve {
namespace {

/// The periods of a wave that runs along a ring's smooth wall: k times the root-mean-square of
/// |z′|.
double wall_periods(const Scene& scene, const model::SourceRing& ring) {
  const Curve* curve = scene.boundary(ring.wall).curve();
  if (curve == nullptr) return 0;
  double speed = 0;
  for (const auto& [order, c] : curve->modes()) speed = std::hypot(speed, order * std::abs(c));
  return scene.regions()[ring.region].wavenumber.rounded().real() * speed;
}

/// The periods of the currents that reach the wall most weakly, over N. That is a half; but where
/// Laplace's constant currents give no flux, it is 1, the period at which they show.
double weakest_mode(const Scene& scene, const Method& method) {
  return scene.has_free_constant() || method.scheme == Scheme::bounded ? 1 : 0.5;
}

// Under `continuation`, currents of m periods reach the wall weakened by e^{−|d| √(m² − p²)}, where
// a wave along it has p periods. On a Dirichlet wall they also have the weight 1/m.
double log10_cond_of_ring(const Scene& scene, const Method& method, Index index) {
  const model::SourceRing& ring = scene.rings()[index];
  const model::Body& body = scene.bodies()[ring.wall];
  if (body.boundary.curve() == nullptr) return 0;  // corners have no law, so double is tried first
  const double periods = static_cast<double>(ring_size(body, method)) *
                         (index == 0 ? weakest_mode(scene, method) : 0.5);
  const double waves = wall_periods(scene, ring);
  const double decades = std::sqrt(std::max(0.0, periods * periods - waves * waves)) *
                         std::abs(ring_depth(scene, method, index).value()) / std::numbers::ln10;
  if (body.wall(scene.options()) != Wall::neumann)
    return decades + std::log10(std::max(1.0, periods / (1 + waves)));
  // For waves, a Neumann cavity keeps its constant only as k² + e^{−N|d|}.
  const bool loses_constant = scene.is_complex() && ring.side == Problem::interior;
  return loses_constant ? std::clamp(-2 * std::log10(waves), decades, 2 * decades) : decades;
}

}  // namespace

std::optional<double> guess_log10_cond(const Scene& scene, const Method& method) {
  // The few sources of a pilot solve would not serve every scene.
  if (method.placement != Placement::continuation)
    return scene.is_simple() ? std::nullopt : std::optional(0.0);
  double largest = 0;
  for (Index ring = 0; ring < std::ssize(scene.rings()); ++ring)
    largest = std::max(largest, log10_cond_of_ring(scene, method, ring));
  return largest;
}

// Once the sources resolve the wave, the error falls as e^{−N d}, or as e^{−N d*/2} if that is
// slower, where d* is the depth of the filament's image.
Magnitude guess_error(const Scene& scene, const Method& method, double log10_cond, Index filament) {
  const double spare = std::max(1.0, method.n - 2 * wall_periods(scene, scene.rings()[0]));
  const double by_image =
      spare * (*filament_places(scene))[filament].image_depth / (2 * std::numbers::ln10);
  return Magnitude::exp10(-2 - std::min(by_image, log10_cond / weakest_mode(scene, method)));
}

}  // namespace mfsweep::solve
