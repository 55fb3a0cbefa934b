#include "solve/precision/guesses.hpp"

#include <algorithm>
#include <numbers>

#include "model/scene_geometry.hpp"

namespace mfsweep::solve {
namespace {

/// The periods of a wave that runs along the wall: k times the root-mean-square of |z′|.
double wall_periods(const Scene& scene) {
  double speed = 0;
  for (const auto& [order, c] : scene.shape().modes())
    speed = std::hypot(speed, order * std::abs(c));
  return scene.regions().front().wavenumber * speed;
}

/// The periods of the currents that reach the wall most weakly, over N. That is a half; but where
/// Laplace's constant currents give no flux, it is 1, the period at which they show.
double weakest_mode(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  const bool keeps_constant =
      options.problem == Problem::exterior && method.scheme == Scheme::traditional;
  return keeps_constant || options.wall == Wall::dirichlet || scene.is_complex() ? 0.5 : 1;
}

}  // namespace

// Under `continuation`, currents of m periods reach the wall weakened by e^{−|d| √(m² − p²)}, where
// a wave along it has p periods. On a Dirichlet wall they also have the weight 1/m.
std::optional<double> guess_log10_cond(const Scene& scene, const Method& method) {
  if (method.placement != Placement::continuation) return {};
  const Options& options = scene.options();
  const double periods = method.n * weakest_mode(scene, method);
  const double waves = wall_periods(scene);
  const double decades = std::sqrt(std::max(0.0, periods * periods - waves * waves)) *
                         std::abs(scene_aux_depth(scene, method).value()) / std::numbers::ln10;
  if (options.wall == Wall::dirichlet)
    return decades + std::log10(std::max(1.0, periods / (1 + waves)));
  // For waves, a Neumann cavity keeps its constant only as k² + e^{−N|d|}.
  const bool loses_constant = scene.is_complex() && options.problem == Problem::interior;
  return loses_constant ? std::clamp(-2 * std::log10(waves), decades, 2 * decades) : decades;
}

// Once the sources resolve the wave, the error falls as e^{−N d}, or as e^{−N d*/2} if that is
// slower, where d* is the depth of the filament's image.
Magnitude guess_error(const Scene& scene, const Method& method, double log10_cond, Index filament) {
  const double spare = std::max(1.0, method.n - (scene.is_complex() ? 2 * wall_periods(scene) : 0));
  const double by_image =
      spare * (*filament_places(scene))[filament].image_depth / (2 * std::numbers::ln10);
  return Magnitude::exp10(-2 - std::min(by_image, log10_cond / weakest_mode(scene, method)));
}

}  // namespace mfsweep::solve
