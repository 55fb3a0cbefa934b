#pragma once

#include <memory>
#include <optional>

#include "model/scene.hpp"
#include "numeric/arithmetic/real.hpp"

// Of the roots of z(ρ) = z(v), a circle has only ρ = v. The others give h_m a remainder, which is
// smooth in the source's angle. With X_n = Σ x_l e^{−inτ_l} and a = e^{−|d|},
//
//     h_m / a^m = ±X_m + Σ_n T_mn X_n
//
// T comes from samples on |w| = a and |w| = 1/a, so that the division by a^m loses no digits. It
// ends as long as no other root lies between those circles.
namespace mfsweep::fast::fourier {

/// What a series or a table may leave out, against its largest term.
inline double tolerance_of(const Rung& rung) { return 1e4 * std::exp2(rung.log2_roundoff()); }

/// The circles on which a remainder is sampled.
struct Rings {
  Big row_depth = 0;     ///< −ln a
  Big source_depth = 0;  ///< d, or 0 for sources on the wall
  bool dirichlet = false;
  double aux_size = 0;  ///< stands for the depths in a key
};

/// Those of a valid method's matrix.
Rings rings_of(const Scene& scene, const Method& method, const Rung& rung);

/// What lies beyond mode r of a table is about top × e^{−rate × r}.
struct Decay {
  double top = 1;
  double rate = 0;

  [[nodiscard]] double reach(double tolerance) const { return std::log(top / tolerance) / rate; }
};

/// From a coarse table. None unless that shows an end with a size that N sources could pay for.
std::optional<Decay> decay_of(const Scene& scene, const Rings& rings, Index n);

inline constexpr Index largest_grid = 5120;
/// The samples along each side that the rung's tolerance needs.
Index grid_for(const Scene& scene, const Decay& decay, const Rung& rung);

template <RealNumber Real>
struct Remainder {
  /// T, packed both ways. For a Dirichlet wall, row 0 is the whole mean of the log sum.
  Matrix<Real> table;
  double norm = 0;   ///< a bound on the 2-norm of the other rows
  double error = 0;  ///< the same of what is left out, and of the rounding
  Decay decay{};

  [[nodiscard]] Index reach() const { return table.rows() / 2; }
};

template <RealNumber Real>
std::shared_ptr<const Remainder<Real>> remainder_of(const Scene& scene, const Rings& rings,
                                                    const Decay& decay, const Rung& rung);

}  // namespace mfsweep::fast::fourier
