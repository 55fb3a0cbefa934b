#pragma once

#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "numeric/arithmetic/magnitude.hpp"
#include "numeric/arithmetic/real.hpp"

namespace mfsweep::reference {

/// The error that a reference aims at: a hundredth of `error_floor`, and at most that of 1e-9.
inline double reference_target(const Options& options) {
  return std::min(options.error_floor, 1e-9) / 100;
}

/// The exact scattered potential at equal steps of t, shifted as the probes are, in the units of a
/// formulation's sums.
class BoundaryReference {
 public:
  /// A row of `probes` values for each filament of the scene, to be found within `tolerance`. They
  /// may be `size` times as large as a logarithm.
  BoundaryReference(Index filaments, Index probes, double tolerance, double size = 1)
      : tolerance_(tolerance),
        rounded_(filaments, probes),
        exact_(needs_digits(tolerance, size) ? filaments : 0,
               needs_digits(tolerance, size) ? probes : 0),
        errors_(filaments) {}

  /// Of one row.
  static double bytes(Index probes, double tolerance, double size) {
    const Rung wide = Rung::big(20 - static_cast<int>(std::log10(tolerance)));
    return static_cast<double>(probes) *
           (8 + (needs_digits(tolerance, size) ? wide.entry_bytes() : 0));
  }

  [[nodiscard]] Index probes() const { return rounded_.cols(); }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// It may be above the tolerance, where the shape needs more nodes than are allowed.
  [[nodiscard]] Magnitude error(Index filament) const { return errors_[filament]; }

  template <RealNumber Real>
  void set(Index filament, View<const Real> row, Magnitude error) {
    double largest = 16;
    for (Index j = 0; j < probes(); ++j) {
      rounded_(filament, j) = to_double(row(0, j));
      largest = std::max(largest, std::abs(rounded_(filament, j)));
      if (is_wide()) exact_(filament, j) = convert<Big>(row(0, j));
    }
    errors_[filament] = is_wide() ? error : error + largest * 2.5e-16;
  }

  template <RealNumber Real>
  [[nodiscard]] Real value(Index filament, Index j) const {
    if (limb_count<Real> != 1 && is_wide()) return convert<Real>(exact_(filament, j));
    return rounded_(filament, j);
  }

 private:
  static bool needs_digits(double tolerance, double size) { return tolerance < 1e-13 * size; }
  [[nodiscard]] bool is_wide() const { return exact_.rows() > 0; }

  double tolerance_;
  Matrix<double> rounded_;
  Matrix<Big> exact_;  ///< only where doubles are too short for the tolerance
  std::vector<Magnitude> errors_;
};

}  // namespace mfsweep::reference
