#pragma once

#include "physics/laplace/fourier/modal_system.hpp"
#include "physics/laplace/fourier/wall_layer.hpp"

// The measures need few digits, so they are taken in double, from scaled modes.
namespace mfsweep::physics::laplace::fourier {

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

void measure_currents(const Swing& swing, bool keep, FourierCell& cell);
/// The error, the residual, and the offset of a Dirichlet cavity.
void measure_wall(const Scene& scene, const WallLayer& wall, const DataSummary& data,
                  Residual residual, FourierCell& cell);

/// The log sums of unit sources at the origin.
struct OriginLogs {
  OriginLogs(const Scene& scene, const Method& method);
  /// The offset of a Neumann cavity.
  [[nodiscard]] Estimate offset(const Swing& swing) const;

  double mean = 0;
  std::vector<double> rest;
  double rounding = 0;  ///< of each
};

}  // namespace mfsweep::physics::laplace::fourier
