#include "physics/laplace/equation.hpp"

#include <numbers>

#include "physics/laplace/circle/closed_form.hpp"
#include "physics/laplace/formulation.hpp"
#include "physics/laplace/fourier/form.hpp"
#include "physics/laplace/reference.hpp"
#include "physics/laplace/wall_reference.hpp"

namespace mfsweep::physics::laplace {
namespace {

/// The periods of the weakest wave of currents, over N: a half, or 1 where the constant is lost.
double weakest_wave(const Options& options, const Method& method) {
  const bool keeps_constant =
      options.problem == Problem::exterior && method.scheme == Scheme::traditional;
  return keeps_constant || options.wall == Wall::dirichlet ? 0.5 : 1;
}

class Laplace final : public Equation {
 public:
  Conflict conflict(const Curve& /*shape*/, const Method& method,
                    const Options& options) const override {
    if (!options.far_angle.empty()) return {"measure", "measure far_field needs a wavenumber"};
    if (method.scheme == Scheme::bounded && options.problem == Problem::interior) {
      return {"scheme", "scheme bounded is for the exterior problem only, and problem is interior"};
    }
    const bool dirichlet = options.wall == Wall::dirichlet;
    if (method.scheme == (dirichlet ? Scheme::bounded : Scheme::invariant)) {
      return {"scheme", dirichlet
                            ? "scheme bounded is for wall neumann only, and wall is dirichlet"
                            : "scheme invariant is for wall dirichlet only, and wall is neumann"};
    }
    if (dirichlet && options.problem == Problem::exterior && method.scheme != Scheme::invariant) {
      return {"scheme",
              "scheme traditional cannot hold the net current of a body with wall dirichlet at 0; "
              "use invariant"};
    }
    return {};
  }

  bool is_complex() const override { return false; }

  bool has_free_constant(const Options& options) const override {
    return options.problem == Problem::interior && options.wall == Wall::neumann;
  }

  std::unique_ptr<AnyFormulation> formulate(const Scene& scene, const Method& method,
                                            const Rung& rung) const override {
    return line_sources(scene, method, rung);
  }

  std::shared_ptr<const std::vector<Magnitude>> reference_errors(
      const Scene& scene) const override {
    return wall_reference_errors(scene);
  }
  double reference_bytes(const Scene& scene) const override { return wall_reference_bytes(scene); }
  std::shared_ptr<const Matrix<double>> reference_at_points(const Scene& scene) const override {
    return laplace::reference_at_points(scene);
  }

  /// Under `continuation`, a wave of m periods reaches the wall weakened by e^{−m|d|}.
  std::optional<double> guess_log10_cond(const Scene& scene, const Method& method) const override {
    if (method.placement != Placement::continuation) return {};
    const double periods = method.n * weakest_wave(scene.options(), method);
    const double weight = scene.options().wall == Wall::dirichlet ? std::log10(periods)
                                                                  : 0;  // ln r has the terms 1/m
    return weight + periods * std::abs(scene_aux_depth(scene, method).value()) / std::numbers::ln10;
  }

  /// The error falls as e^{−N d}, or as e^{−N d*/2} if that is slower.
  Magnitude guess_error(const Scene& scene, const Method& method, double log10_cond,
                        const FilamentPlace& place) const override {
    const double by_image = method.n * place.image_depth / (2 * std::numbers::ln10);
    return Magnitude::exp10(-2 -
                            std::min(by_image, log10_cond / weakest_wave(scene.options(), method)));
  }

  std::unique_ptr<Spectrum> spectrum(const Scene& scene, const Method& method) const override {
    return circle_spectrum(scene, method);
  }
  SpectrumCost spectrum_cost(const Scene& scene, const Method& method) const override {
    return circle_spectrum_cost(scene, method);
  }
  int most_spectrum_sources() const override { return 1 << 20; }
  const FourierMethod* fourier() const override { return &fourier::method_of_modes; }
};

}  // namespace

const Equation& equation() {
  static const Laplace laplace;
  return laplace;
}

}  // namespace mfsweep::physics::laplace
