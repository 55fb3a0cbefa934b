#pragma once

#include <span>

#include "reference/grading.hpp"
#include "reference/interpolation.hpp"
#include "reference/reference.hpp"

// A filament's reference on the wall is kept as a table of values.
//
// If model::tables_probes, the table holds the scattered field at the probes. Otherwise it holds
// the field's smooth part, which can be interpolated. That is the scattered field less a multiple
// of the incident one, since the two have the same peak beside a filament.
namespace mfsweep::reference {

/// The error that a reference aims at: a hundredth of `error_floor`, and at most that of 1e-9.
inline double reference_target(const Options& options) {
  return std::min(options.error_floor, 1e-9) / 100;
}

/// The multiple of the incident field that the smooth part leaves out: 1 on a Neumann wall, −1 on a
/// Dirichlet wall, and 0 for a filament that is over a diameter away, or that gives no data.
double incident_multiple(const Scene& scene, const model::FilamentPlace& place);

/// The length of a table, and its accuracy in the units of the kernel's sums.
struct TableFormat {
  Index points = 0;
  double tolerance = 0;
  double scale = 1;  ///< the values may reach about 20 times this

  [[nodiscard]] bool exceeds_double() const { return tolerance < 1e-13 * scale; }
  /// The memory of one row.
  [[nodiscard]] double row_bytes() const;
};

/// One function on the wall, at (j + model::probe_shift) / points of a turn of the grading's
/// parameter. It has one row, or for a wave a row of real parts and one of imaginary parts.
struct WallTable {
  Matrix<double> rounded;
  Matrix<Big> precise;  ///< empty unless the format exceeds double
  /// Of a value, in the units of the kernel's sums. It is above the tolerance if the shape needs
  /// more nodes than are allowed, and infinite if not one digit is known.
  Magnitude error;
  Index stencil = 0;  ///< for a LocalInterpolant
  Grading grading;

  WallTable() = default;
  /// The table's error is `values_error` plus that of any rounding to double.
  template <RealNumber Real>
  WallTable(View<const Real> values, Magnitude values_error, const TableFormat& format)
      : rounded(convert<double>(values)),
        precise(format.exceeds_double() ? convert<Big>(values) : Matrix<Big>()),
        error(values_error),
        stencil(stencil_size(format.tolerance)) {
    if (format.exceeds_double() || !(error < HUGE_VAL)) return;
    for (const RowSize& row : numeric::row_sizes<double>(rounded.view()))
      error = error + std::max(Magnitude(16), row.largest) * 2.5e-16;
  }

  [[nodiscard]] Index points() const { return rounded.cols(); }

  template <RealNumber Real>
  [[nodiscard]] Real value(Index row, Index j) const {
    if (limb_count<Real> != 1 && precise.rows() > 0) return convert<Real>(precise(row, j));
    return rounded(row, j);
  }
};

/// The scattered fields of some filaments at any nodes. `tables[i]` is the smooth part for
/// `filaments[i]`, and is copied.
template <Scalar T>
OnWall<T> interpolate_tables(const Scene& scene, const Rung& rung, std::span<const Index> filaments,
                             std::span<const WallTable* const> tables);

}  // namespace mfsweep::reference
