#include "physics/helmholtz/equation.hpp"

#include <fmt/core.h>

#include <numbers>

#include "physics/helmholtz/circle/wave_spectrum.hpp"
#include "physics/helmholtz/formulation.hpp"
#include "physics/helmholtz/reference.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

constexpr double most_radians = 1000;  ///< k × diameter

/// The periods of a wave that runs along the wall: k times the root-mean-square of |z′|.
double wall_periods(const Scene& scene) {
  double speed = 0;
  for (const auto& [order, c] : scene.shape().modes())
    speed = std::hypot(speed, order * std::abs(c));
  return scene.options().wavenumber * speed;
}

class Helmholtz final : public Equation {
 public:
  Conflict conflict(const Curve& shape, const Method& method,
                    const Options& options) const override {
    if (method.scheme != Scheme::traditional) {
      return {"scheme", fmt::format("scheme {} is for Laplace's equation only, and there is a "
                                    "wavenumber; use traditional",
                                    method.scheme == Scheme::bounded ? "bounded" : "invariant")};
    }
    if (options.force)
      return {"measure", "measure force is for Laplace's equation only, and there is a wavenumber"};
    if (!options.far_angle.empty() && options.problem == Problem::interior) {
      return {"measure",
              "measure far_field is for the exterior problem only, and problem is interior"};
    }
    // A diameter is found to a rounding error, and k = 500 on the unit circle is within the limit.
    if (const double radians = options.wavenumber * shape.diameter();
        radians > most_radians * (1 + 1e-12)) {
      return {"wavenumber",
              fmt::format("wavenumber {} times the diameter {:.6g} is {:.6g}, over the limit of {}",
                          options.wavenumber, shape.diameter(), radians, most_radians)};
    }
    return {};
  }

  bool is_complex() const override { return true; }
  bool error_is_residual(const Options& options) const override {
    return options.wall == Wall::dirichlet;
  }
  bool has_free_constant(const Options& /*options*/) const override { return false; }

  std::unique_ptr<AnyFormulation> formulate(const Scene& scene, const Method& method,
                                            const Rung& rung) const override {
    return wave_sources(scene, method, rung);
  }

  std::shared_ptr<const std::vector<Magnitude>> reference_errors(
      const Scene& scene) const override {
    return wall_reference_errors(scene);
  }
  double reference_bytes(const Scene& scene) const override {
    return helmholtz::reference_bytes(scene);
  }
  std::vector<ReferenceSolve> reference_solves(const Scene& scene) const override {
    return helmholtz::reference_solves(scene);
  }
  std::shared_ptr<const Matrix<double>> reference_at_points(const Scene& scene) const override {
    return helmholtz::reference_at_points(scene);
  }

  /// Currents of m periods reach the wall weakened by e^{−|d| √(m² − p²)}, where a wave along it
  /// has p. A Neumann cavity also loses its constant, as k² + e^{−N|d|}.
  std::optional<double> guess_log10_cond(const Scene& scene, const Method& method) const override {
    if (method.placement != Placement::continuation) return {};
    const Options& options = scene.options();
    const double periods = method.n / 2.0;
    const double waves = wall_periods(scene);
    const double decades = std::sqrt(std::max(0.0, periods * periods - waves * waves)) *
                           std::abs(scene_aux_depth(scene, method).value()) / std::numbers::ln10;
    if (options.wall == Wall::dirichlet)
      return decades + std::log10(std::max(1.0, periods / (1 + waves)));
    return options.problem == Problem::interior
               ? std::clamp(-2 * std::log10(waves), decades, 2 * decades)
               : decades;
  }

  /// As for Laplace's equation, once the sources resolve the wave.
  Magnitude guess_error(const Scene& scene, const Method& method, double log10_cond,
                        const FilamentPlace& place) const override {
    const double spare = std::max(1.0, method.n - 2 * wall_periods(scene));
    const double by_image = spare * place.image_depth / (2 * std::numbers::ln10);
    return Magnitude::exp10(-2 - std::min(by_image, 2 * log10_cond));
  }

  std::unique_ptr<Spectrum> spectrum(const Scene& scene, const Method& method) const override {
    return wave_spectrum(scene, method);
  }
  SpectrumCost spectrum_cost(const Scene& scene, const Method& method) const override {
    return wave_spectrum_cost(scene, method);
  }
  int most_spectrum_sources() const override { return most_ring_sources; }
};

}  // namespace

const Equation& equation() {
  static const Helmholtz helmholtz;
  return helmholtz;
}

}  // namespace mfsweep::physics::helmholtz
