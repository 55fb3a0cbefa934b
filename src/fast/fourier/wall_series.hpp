#pragma once

#include <optional>

#include "fast/fourier/packing.hpp"
#include "geometry/placement/exact_geometry.hpp"
#include "model/scene.hpp"

// The modes h_m of a wall's data. They come from the roots of z(ρ) = z_f, so that even the smallest
// has all its digits.
namespace mfsweep::fast::fourier {

/// A root's share of h_m: sign × e^{m × log}.
template <RealNumber Real>
struct Pole {
  Complex<Real> log;
  double sign = 1;
  double error = 0;  ///< of the logarithm
};

/// A function on the wall: its mean, some poles, and the further h_m = terms[m] e^{−m ×
/// term_depth}.
template <RealNumber Real>
struct WallFunction {
  Real mean = 0.0;
  double mean_error = 0;
  std::vector<Pole<Real>> poles{};
  std::vector<Complex<Real>> terms{};
  Real term_depth = 0.0;
  Magnitude term_error{};  ///< in the 2-norm, with the terms that are left out
};

/// The wall's condition for a current of −1 at z, but for the mean of a flux.
template <RealNumber Real>
WallFunction<Real> opposed_current(const Scene& scene, const geometry::BigPoint& z,
                                   const Rung& rung);

/// A valid filament's b, on a Neumann wall times |z′|. A cavity's lacks the wall density's terms.
template <RealNumber Real>
std::shared_ptr<const WallFunction<Real>> filament_data(const Scene& scene, Index filament,
                                                        const Rung& rung);

/// How modes are scaled and sampled.
template <RealNumber Real>
struct Scaling {
  Real depth = 0.0;  ///< −ln a
  Index knee = 1;    ///< the first of the high modes
  Index samples = 1;
  bool dirichlet = false;
  Rung rung{};
  Index max_modes = 0;
};

template <RealNumber Real>
struct Series {
  long exponent = 0;
  /// h_m / (2^exponent a^min(m, knee)), at the index m.
  std::vector<Complex<Real>> h{};
  double low_error = 0;   ///< the 2-norm of the errors under the knee
  double high_error = 0;  ///< the sum of the others
  Big level{};            ///< the mean of the samples
  Magnitude level_error{};
};

/// Its scale is that of its largest term, or `least`. None if it has too many modes.
template <RealNumber Real>
std::optional<Series<Real>> series_of(const WallFunction<Real>& function,
                                      const Scaling<Real>& scaling, Magnitude least = {});

}  // namespace mfsweep::fast::fourier
