#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "numeric/arithmetic/real.hpp"
#include "physics/estimate.hpp"
#include "physics/scene.hpp"

// A matrix that in the Fourier basis is a circle's diagonal plus one small block. It is never
// formed. Each bound covers the rounding, and all that the form leaves out.
namespace mfsweep::physics {

/// The measures of one load, in the job's units.
struct FourierCell {
  Index load = 0;
  Estimate data_norm{};  ///< ‖b‖, in the units of the formulation
  // Of the unknowns.
  Estimate largest{};
  Estimate norm{};
  Estimate mean{};
  Estimate swing{};
  Estimate swing_norm{};
  double oscillation = no_value;
  bool sums_to_zero = false;  ///< the currents are the unknowns less their mean
  // On the wall.
  Estimate error{};
  Estimate residual{};
  Estimate data_size{};  ///< the largest |b|, by which the residual is divided
  Estimate offset{};     ///< in a cavity

  std::vector<double> kept_currents{};
  std::vector<double> kept_swing{};
  std::vector<Big> unknowns{};  ///< in all the rung's digits, for the force or the scene's points
  Magnitude unknowns_error{};   ///< its 2-norm
};

struct FourierSingularValues {
  Estimate smallest;
  Estimate largest;
};

class FourierForm {
 public:
  virtual ~FourierForm() = default;

  /// In the units of the formulation, and good to 0.0085 decades together beside their bounds.
  [[nodiscard]] virtual FourierSingularValues singular_values() const = 0;
  /// Hands over each load's cell, but for those whose data have too long a series.
  virtual void solve(std::span<const Index> loads,
                     const std::function<void(FourierCell&)>& take) const = 0;
};

/// The sizes that decide the cost of a form.
struct FourierSize {
  double grid = 0;       ///< the samples of the block's kernel, along each side
  double wall_grid = 0;  ///< the same of the tables in double that a scene makes once
  double block = 0;      ///< its unknowns
  double parts = 1;      ///< into which symmetry splits it
  double modes = 0;      ///< of a series on the wall, for a filament that is not near
  double longest = 0;    ///< the same for the scene's nearest filament
  double batch = 1;      ///< loads that are solved at one time
};

/// An equation's Fourier form. All three depend on the matrix alone.
struct FourierMethod {
  /// Whether the matrix has this structure, at some depths.
  bool (*holds)(const Method& method, const Options& options);
  /// For a valid curve. None where the block is too large, or has no end.
  std::optional<FourierSize> (*size)(const Scene& scene, const Method& method, const Rung& rung);
  /// For a matrix that has a size. Null if its block turns out to be of no use.
  std::unique_ptr<FourierForm> (*form)(const Scene& scene, const Method& method, const Rung& rung);
};

}  // namespace mfsweep::physics
