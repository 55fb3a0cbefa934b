#pragma once

#include <numbers>
#include <vector>

#include "kernel/wavenumber.hpp"
#include "numeric/linalg/rows.hpp"

// The fundamental solution G of one medium. It knows points, and nothing of walls or loads.
//
// A set of points is a matrix with a row for each point. Its columns are x and y, and for a slope
// also the x and y of a direction. Lengths are multiples of the kernel's unit of length.
namespace mfsweep::kernel {

/// What is taken of a field at a target: its value, its derivative along the target's direction, or
/// a wave's far field in the vacuum, for which the target is a unit direction.
enum class Quantity { value, slope, far_field };

/// Laplace's values are held as log sums: a unit current at s gives ln |z − s|², which is −4π G.
inline constexpr double potential_per_log_sum = -1 / (4 * std::numbers::pi);

/// Points at which a field is wanted, with their rounding errors in units of roundoff.
template <RealNumber Real>
struct Targets {
  View<const Real> points;
  double place_error = 0;
  double direction_error = 0;
};

/// A model of the rounding error in a sum Σ x_l G_l at one target, in units of roundoff.
struct Rounding {
  double terms = 0;            ///< the 2-norm of the errors in the G_l
  double per_largest = 0;      ///< the error of the sum, for each unit of max |x_l|
  double per_norm = 0;         ///< and of ‖x‖
  double per_partial_sum = 0;  ///< and of the largest |x_1 + … + x_l|

  [[nodiscard]] Magnitude of(const RowSize& x, Magnitude partial_sum) const {
    return x.largest * per_largest + x.norm * per_norm + partial_sum * per_partial_sum;
  }
  /// Adds the errors of another sum, which enters with this weight.
  void add(const Rounding& other, double weight = 1);
  /// Raises each part to the other's. A NaN stays.
  void cover(const Rounding& other);
};

struct FieldRounding {
  Rounding value;
  Rounding slope;

  [[nodiscard]] const Rounding& of(Quantity quantity) const {
    return quantity == Quantity::value ? value : slope;
  }
};

/// The distances from some sources to one target, and all else that the rounding of their sum
/// depends on.
struct Proximity {
  double sources = 1;          ///< their number
  double inverse_squares = 0;  ///< Σ 1/r² over their distances r
  double inverse_fourths = 0;  ///< Σ 1/r⁴
  double nearest = 0;          ///< the least r, or less
  double farthest = 0;         ///< a bound on r
  double place_error = 0;      ///< that of the target plus a source's, in units of roundoff
  double direction_error = 0;
  double constant = 0;  ///< the size of what is added to each of Laplace's values
};

/// Laplace's G = −ln r / 2π for a real T, and Helmholtz's G = (i/4) H0(kr) for a complex one.
template <Scalar T>
class Kernel {
 public:
  using Real = RealOf<T>;

  /// Both are in the job's units. `length_unit` is a power of two, so scaling by it is exact.
  Kernel(const Wavenumber& wavenumber, double length_unit);
  /// That of the vacuum.
  Kernel(double wavenumber, double length_unit) : Kernel(Wavenumber{wavenumber}, length_unit) {}

  /// |k|, for lengths in the kernel's unit.
  [[nodiscard]] double wavenumber() const { return k_; }

  /// Fills the targets × sources matrix `out` with the terms of unit currents. `minus` is empty, or
  /// a column that is subtracted from every column.
  void fill(Quantity quantity, View<T> out, Input<Real> targets, Input<Real> sources,
            Input<T> minus = {}) const;

  /// The factor that takes a sum of terms to the job's units. The far field also lacks 1 + i.
  [[nodiscard]] double unit(Quantity quantity) const;
  /// The same for a value or a slope, to Big's precision.
  [[nodiscard]] Big exact_unit(Quantity quantity) const;
  /// What `fill` leaves out of each value: Laplace's 2 ln(length_unit), and 0 for waves.
  [[nodiscard]] Real omitted_constant() const;

  /// docs/developers/precision.md gives the argument for these two.
  [[nodiscard]] FieldRounding rounding(const Proximity& sources) const;
  /// For sources up to `reach` from the origin, which includes their rounding error.
  [[nodiscard]] Rounding far_field_rounding(double sources, double reach) const;

 private:
  Wavenumber medium_;  ///< in the kernel's unit, like the next two
  double k_;
  double decay_;  ///< Im k
  double length_unit_;
};

/// The Proximity of all the sources to each target. `source_error` is the rounding error of a
/// source's place, in units of roundoff, and also bounds its distance from the origin.
std::vector<Proximity> proximities(const Targets<double>& targets, View<const double> sources,
                                   double source_error);

}  // namespace mfsweep::kernel

namespace mfsweep {
using kernel::Quantity;
}
