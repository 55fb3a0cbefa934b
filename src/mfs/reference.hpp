#pragma once

#include <memory>
#include <numbers>
#include <vector>

#include "mfs/scene.hpp"
#include "numeric/magnitude.hpp"
#include "numeric/real.hpp"

// The exact scattered potential, found without the MFS.
//
// Potentials are held as log sums, −4π times their value: a unit current at s gives ln |z − s|².
// So no π is needed in the working precision.
namespace mfsweep {

inline constexpr double potential_per_log_sum = -1 / (4 * std::numbers::pi);

/// The log sum at equal steps of t, shifted as the probes are. In a cavity its constant is free.
class BoundaryReference {
 public:
  /// A row of `probes` values for each filament of the scene, to be found within `tolerance`.
  BoundaryReference(Index filaments, Index probes, double tolerance);

  [[nodiscard]] Index probes() const { return rounded_.cols(); }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// It may be above the tolerance, where the shape needs more nodes than are allowed.
  [[nodiscard]] Magnitude error(Index filament) const { return errors_[filament]; }

  template <RealNumber Real>
  void set(Index filament, View<const Real> row, Magnitude error) {
    for (Index j = 0; j < probes(); ++j) {
      rounded_(filament, j) = to_double(row(0, j));
      if (is_wide()) exact_(filament, j) = convert<Big>(row(0, j));
    }
    errors_[filament] = is_wide() ? error : error + 4e-15;
  }

  template <RealNumber Real>
  [[nodiscard]] Real value(Index filament, Index j) const {
    if (limb_count<Real> != 1 && is_wide()) return convert<Real>(exact_(filament, j));
    return rounded_(filament, j);
  }

 private:
  [[nodiscard]] bool is_wide() const { return exact_.rows() > 0; }

  double tolerance_;
  Matrix<double> rounded_;
  Matrix<Big> exact_;  ///< only where doubles are too short for the tolerance
  std::vector<Magnitude> errors_;
};

/// For every valid filament, by the closed form where there is one.
BoundaryReference solve_reference(const Scene& scene, Index probes, double tolerance);

/// At the scene's probes, within a hundredth of its `error_floor`.
std::shared_ptr<const BoundaryReference> scene_reference(const Scene& scene);

/// The same by Nyström's method, for any shape.
void solve_by_nystrom(const Scene& scene, std::vector<Index> filaments, BoundaryReference& result);

/// The potential (not its log sum) at the scene's points, a row for each filament: within 1e-9, and
/// in a cavity 0 at the origin. NaN outside the field region, and where that accuracy is out of
/// reach.
std::shared_ptr<const Matrix<double>> reference_at_points(const Scene& scene);

}  // namespace mfsweep
