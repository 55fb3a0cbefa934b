#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "physics/formulation.hpp"
#include "physics/fourier_form.hpp"
#include "physics/spectrum.hpp"

namespace mfsweep::physics {

/// Settings that do not go together.
struct Conflict {
  std::string_view key;  ///< the job key to point at; empty if there is no conflict
  std::string cause;
};

/// One dense solve of the integral equation on the wall, on the way to a reference.
struct ReferenceSolve {
  Rung rung;
  Index nodes = 0;
  Index filaments = 0;  ///< its right-hand sides
};

/// All that the engine knows of an equation. Each has a folder here, and a row in equations.cpp.
class Equation {
 public:
  virtual ~Equation() = default;

  [[nodiscard]] virtual Conflict conflict(const Curve& shape, const Method& method,
                                          const Options& options) const = 0;
  /// Whether entries and currents are.
  [[nodiscard]] virtual bool is_complex() const = 0;
  /// Whether the potential is fixed only up to a constant, which its errors then leave out.
  [[nodiscard]] virtual bool has_free_constant(const Options& options) const = 0;
  /// Whether the condition is on the potential itself, and the reference on the wall is the data.
  [[nodiscard]] virtual bool error_is_residual(const Options& /*options*/) const { return false; }
  /// The Formulation of the rung's number type.
  [[nodiscard]] virtual std::unique_ptr<AnyFormulation> formulate(const Scene& scene,
                                                                  const Method& method,
                                                                  const Rung& rung) const = 0;

  /// Of the reference on the wall, for each filament, in the job's units. They are at most a
  /// hundredth of `error_floor`, unless the shape needs more nodes than are allowed.
  [[nodiscard]] virtual std::shared_ptr<const std::vector<Magnitude>> reference_errors(
      const Scene& scene) const = 0;
  /// Roughly what the scene keeps for its reference, once that is found.
  [[nodiscard]] virtual double reference_bytes(const Scene& scene) const = 0;
  /// The solves that `reference_errors` is likely to make. None where they cannot be foreseen.
  [[nodiscard]] virtual std::vector<ReferenceSolve> reference_solves(const Scene& /*scene*/) const {
    return {};
  }
  /// In the job's units at the scene's points, a row for each part of each filament's: within 1e-9,
  /// or NaN.
  [[nodiscard]] virtual std::shared_ptr<const Matrix<double>> reference_at_points(
      const Scene& scene) const = 0;

  // First guesses, which choose a rung and never enter a result.
  /// None where no law holds, and small solves must tell.
  [[nodiscard]] virtual std::optional<double> guess_log10_cond(const Scene& scene,
                                                               const Method& method) const = 0;
  [[nodiscard]] virtual Magnitude guess_error(const Scene& scene, const Method& method,
                                              double log10_cond,
                                              const FilamentPlace& place) const = 0;

  /// In closed form; or under Solver::fft by plain FFTs in double, whose cells carry no verdict.
  [[nodiscard]] virtual std::unique_ptr<Spectrum> spectrum(const Scene& scene,
                                                           const Method& method) const = 0;
  /// The auxiliary curve need not be valid.
  [[nodiscard]] virtual SpectrumCost spectrum_cost(const Scene& scene,
                                                   const Method& method) const = 0;
  [[nodiscard]] virtual int most_spectrum_sources() const = 0;
  /// Null if the equation has no Fourier form.
  [[nodiscard]] virtual const FourierMethod* fourier() const { return nullptr; }
};

const Equation& equation_of(const Options& options);

/// Calls `function.template operator()<T>()` for the type of the equation's entries on this rung.
template <class Function>
auto on_scalar(const Options& options, const Rung& rung, Function&& function) {
  return on_rung(rung, [&]<class Real>() {
    if (equation_of(options).is_complex()) return function.template operator()<Complex<Real>>();
    return function.template operator()<Real>();
  });
}

template <Scalar T>
std::unique_ptr<const Formulation<T>> formulate(const Scene& scene, const Method& method,
                                                const Rung& rung) {
  auto any = equation_of(scene.options()).formulate(scene, method, rung);
  return std::unique_ptr<const Formulation<T>>(&dynamic_cast<Formulation<T>&>(*any.release()));
}

}  // namespace mfsweep::physics
