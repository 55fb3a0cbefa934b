#pragma once

#include "fast/fourier/remainder.hpp"
#include "fast/fourier/wall_series.hpp"
#include "model/layout.hpp"
#include "solve/judge.hpp"

// The equations for the modes X_k of the unknowns. Row k is divided by ω_k a^k, which leaves the
// identity and the remainder's table: a matrix that is well conditioned whatever κ is.
namespace mfsweep::fast::fourier {

/// One right-hand side.
template <RealNumber Real>
struct ModalData {
  Series<Real> series;
  /// The packed modes that the high ones and any noise give at the collocation points.
  std::vector<Real> aliases;
  double error = 0;  ///< the 2-norm of that in the scaled rows
};

template <RealNumber Real>
struct ModalUnknowns {
  long exponent = 0;
  std::vector<Real> x{};  ///< packed, over 2^exponent; slot 0 is empty
  double error = 0;       ///< its 2-norm
  Big total{};            ///< X_0, which may be far larger
  Magnitude total_error{};
  /// What least squares leaves of the packed modes under the knee, scaled as the high ones are.
  std::vector<double> misfit{};
  double misfit_error = 0;  ///< of their sum
};

/// What the solvers share.
template <RealNumber Real>
struct ModalSystem {
  ModalSystem(const Scene& its_scene, const Method& its_method, const Rung& rung,
              const Decay& decay);

  /// a^j, or 0 where that is under the tolerance.
  [[nodiscard]] const Real& power(Index j) const {
    return powers[std::min(j, std::ssize(powers) - 1)];
  }
  [[nodiscard]] Big exact_power(Index j) const { return exp(depth * static_cast<double>(-j)); }
  /// Takes an alias in this slot to the scale of its row, for a mode up to the knee.
  [[nodiscard]] Real lift(Index slot) const {
    return power(knee() - mode_of(slot)) * per_weight(dirichlet(), mode_of(slot));
  }
  /// The alias that a slot's own high modes give it, for a unit of the unknown.
  [[nodiscard]] const Real& gain(Index slot) const { return gains[slot - 1 + slot % 2]; }
  /// The circle's entry in the scaled row of a slot up to the knee.
  [[nodiscard]] Real diagonal(Index slot) const {
    return lift(slot) * gain(slot) + (mode_of(slot) < knee() ? side : 0.0);
  }
  /// That row's datum.
  [[nodiscard]] Real datum(const ModalData<Real>& data, Index slot) const {
    const Index k = mode_of(slot);
    Real alias = lift(slot) * data.aliases[slot];
    if (k >= knee()) return alias;
    return alias + (slot % 2 == 1 ? data.series.h[k].re : data.series.h[k].im);
  }
  [[nodiscard]] ModalData<Real> data_of(Series<Real> series) const;
  /// The circle's entry for X_0 in row 0.
  [[nodiscard]] Big aliased_total() const;

  [[nodiscard]] Index knee() const { return scaling.knee; }
  [[nodiscard]] bool dirichlet() const { return scaling.dirichlet; }
  [[nodiscard]] bool invariant() const { return method.scheme == Scheme::invariant; }

  const Scene& scene;
  Method method;
  Index n;
  double side;    ///< the sign of X_m in h_m
  Big depth;      ///< −ln a
  Big lap_power;  ///< a^(N − knee)
  Scaling<Real> scaling;
  std::shared_ptr<const Remainder<Real>> remainder;
  std::vector<Real> powers;  ///< the last is 0
  std::vector<Real> gains;
  double error = 0;  ///< the 2-norm of that in the scaled matrix, with its factorization's
  /// What X_0 = 1 gives on the wall, less the circle's modes N, 2N, …
  WallFunction<Real> total;
  std::optional<Series<Real>> total_series;
};

template <RealNumber Real>
class ModalSolver {
 public:
  virtual ~ModalSolver() = default;
  [[nodiscard]] virtual bool singular() const = 0;
  // The rest needs a matrix that is not singular.
  [[nodiscard]] virtual std::vector<ModalUnknowns<Real>> solve(
      std::span<const ModalData<Real>> data) const = 0;
  /// In double only.
  [[nodiscard]] virtual solve::SingularEstimates singular_values() const = 0;
};

/// Whether the solve is one of least squares.
bool is_fitted(const Method& method);

/// The powers of a that are above the tolerance.
inline double power_count(double depth, const Rung& rung) {
  return 2 + std::log((1 + 1 / depth) / tolerance_of(rung)) / depth;
}

/// For a filament near the wall, a longer series would cost more than the dense matrix.
Index max_modes(const Method& method, double depth, const Rung& rung);

}  // namespace mfsweep::fast::fourier
