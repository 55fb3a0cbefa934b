#pragma once

#include "physics/circle/wide.hpp"
#include "physics/laplace/circle/series.hpp"

/// The circle for any wall, field, regularisation and noise, mode by mode. With the weights w_n = 1
/// on a Neumann wall and 1/n on a Dirichlet wall, mode m obeys Λ_m X_m = B_m, where
///
///     Λ_m = Σ w_|n| a^|n|,     B_m = Σ w_|n| F^n,     over n ≡ m (mod N), with F^−n = conj F^n.
///
/// On a Dirichlet wall these X are those of −x. docs/method.md gives mode 0.
namespace mfsweep::physics::laplace {

/// Σ w_|n| z^n for m = 1 … N/2, as w_m z^m (1 + rest[m − 1]), and the sum over multiples of N.
struct AliasedSeries {
  /// Of z = e^{−rate − iχ/N}.
  AliasedSeries(const SourceRing& ring, double rate, double chi, Point turn);

  std::vector<Wide> rest;
  Wide of_multiples;
};

/// The solution for one filament, for m = 0 … N/2.
struct RingModes {
  std::vector<Wide> currents;  ///< X_m
  std::vector<Wide> misses;    ///< a^m X_m − F^m; for m = 0 the constant of a Dirichlet A x − b
  double log_data_norm = 0;    ///< of the B_m
};

class RingSystem {
 public:
  RingSystem(const SourceRing& ring, double tikhonov);

  [[nodiscard]] bool singular() const { return log_least_ == -HUGE_VAL; }
  [[nodiscard]] double log10_cond() const;
  /// Whether the least singular value has kept its digits, which mode 0 of a cavity may lose.
  [[nodiscard]] bool is_accurate() const;

  /// `noise` is the transform of what is added to b, in the units of B_m; or empty.
  [[nodiscard]] RingModes solve(const RingFilament& filament, std::span<const Wide> noise) const;
  /// The same form for currents that were found otherwise, from their transform.
  [[nodiscard]] RingModes modes_of(const RingFilament& filament, std::span<const Point> dft) const;
  [[nodiscard]] double log10_cond_eff(const RingModes& modes) const;

 private:
  [[nodiscard]] double weight(int m) const { return ring_.dirichlet ? 1.0 / m : 1; }
  /// The shares of a mode that Tikhonov's method keeps and takes away.
  [[nodiscard]] std::pair<Wide, Wide> filter(const Wide& eigenvalue) const;

  SourceRing ring_;
  AliasedSeries sources_;
  std::vector<Wide> eigenvalues_;
  Wide damping_;  ///< λ², in the units of Λ_m²
  double log_least_ = HUGE_VAL;
  double log_largest_ = -HUGE_VAL;
};

/// The transform of a job's noise at this level, for RingSystem::solve.
std::vector<Wide> noise_modes(const SourceRing& ring, const RingFilament& filament, double level,
                              std::uint64_t seed);

/// `accurate` is cleared if rounding may have spoilt a measure of the currents.
SplitCurrents<double> split_currents(const SourceRing& ring, const RingFilament& filament,
                                     const RingModes& modes, bool& accurate);

SeriesTerms series_terms(const SourceRing& ring, const RingFilament& filament,
                         const RingModes& modes);

}  // namespace mfsweep::physics::laplace
