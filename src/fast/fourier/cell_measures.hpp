#pragma once

#include "fast/fourier/modal_system.hpp"
#include "fast/fourier/wall_layer.hpp"

// The measures need few digits, so they are taken in double, from scaled modes.
namespace mfsweep::fast::fourier {

/// The modes of A x − b between the collocation points, on a Neumann wall times |z′|.
struct Residual {
  Magnitude unit;
  WallModes modes;
  double smooth_error = 0;  ///< as modes.error, with each mode m divided by m
};

/// The high modes are known by themselves. The equations say that the low ones cancel their
/// aliases, or leave `low_miss`: so no mode is a small difference.
template <RealNumber Real>
Residual residual_of(const ModalSystem<Real>& system, const ModalData<Real>& data,
                     const ModalUnknowns<Real>& unknowns, std::span<const double> low_miss,
                     Index least_modes);

/// The unknowns, as their mean and the rest.
struct Swing {
  template <RealNumber Real>
  explicit Swing(const ModalUnknowns<Real>& unknowns)
      : exponent(unknowns.exponent),
        error(unknowns.error),
        total(unknowns.total),
        total_error(unknowns.total_error) {
    std::vector<double> packed(unknowns.x.size());
    std::ranges::transform(unknowns.x, packed.begin(), [](const Real& x) { return to_double(x); });
    sample(packed);
  }

  std::vector<double> values;  ///< x_l − mean, over 2^exponent
  long exponent;
  double error;  ///< the 2-norm of that in the values
  Big total;
  Magnitude total_error;

 private:
  void sample(const std::vector<double>& packed);
};

/// Those of the unknowns.
solve::CurrentEstimates estimates_of(const Swing& swing);

/// Stores the currents in a cell: the unknowns, or with `less_mean` their swing.
void keep_currents(const Swing& swing, bool less_mean, CellResult& cell);

/// The error, the residual, and the offset of a Dirichlet cavity.
solve::WallEstimates estimates_of(const Scene& scene, const WallLayer& wall,
                                  const DataSummary& data, Residual residual);

/// The log sums of unit sources at the origin.
struct OriginLogs {
  OriginLogs(const Scene& scene, const Method& method);
  /// The offset of a Neumann cavity.
  [[nodiscard]] Estimate offset(const Swing& swing) const;

  double mean = 0;
  std::vector<double> rest;
  double rounding = 0;  ///< of each
};

}  // namespace mfsweep::fast::fourier
