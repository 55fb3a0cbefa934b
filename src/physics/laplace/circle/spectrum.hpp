#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "physics/circle/currents.hpp"
#include "physics/circle/ring.hpp"

/// The circle in the paper's terms. Let a = ρ_aux/ρ_cyl and f = ρ_cyl/ρ_fil, both inverted in a
/// cavity, F = f e^{−iφ} and X_n = Σ_l x_l e^{−2πi nl/N}. On the boundary, times ±ρ_cyl,
///
///     (A x)(θ) = Re Σ a^n X_n e^{inθ},     b(θ) = Re Σ F^n e^{inθ},     n = 1, 2, …
///
/// and the traditional exterior scheme adds X_0 to A x. Collocation aliases n to n mod N, which
/// gives each X_m. Powers are held as logarithms, and no step subtracts near-equal numbers.
namespace mfsweep::physics::laplace {

inline constexpr double full_turn = 2 * std::numbers::pi;

using SignedLog = PhasedLog<double>;

/// e^z − 1, to full relative accuracy.
Point complex_expm1(Point z);

/// All that the matrix depends on.
struct SourceRing : Ring {
  SourceRing(const Ring& ring, const Options& options, const Method& method);

  bool has_constant;  ///< the traditional exterior scheme
  bool invariant;
  double log_rho_aux;

  /// Logarithms of the extreme eigenvalues, in units of N / (ρ_cyl (1 − a^N)).
  [[nodiscard]] double log_least_eigenvalue() const;
  [[nodiscard]] double log_largest_eigenvalue() const;
};

/// A valid filament, seen from the source nearest to it in angle: φ = (2π source + χ) / N.
struct RingFilament {
  RingFilament(const SourceRing& ring, Scale scale, const Filament& filament);

  ExactRatio f;
  double beta;  ///< −ln f; infinite at a cavity's centre, and for a uniform field
  /// For a uniform field, whose series is the one term 2πR e^{−iφ} in the place of F; else 0.
  double uniform = 0;
  double log_outer = 0;  ///< ln of the larger of ρ_cyl and ρ_fil; 0 for a uniform field
  int source = 0;
  double chi = 0;                       ///< from −π to π
  Point turn;                           ///< e^{iχ}, each part to full relative accuracy
  double half_cosine = 1;               ///< cos(χ/2), likewise
  std::array<double, 2> chi_degrees{};  ///< their sum is exact
};

/// cos χ − f^N, the factor that decides the mean current on a Neumann wall.
SignedLog mean_current_factor(int n, const RingFilament& filament);

/// The exact X_m of a filament off the centre, with l counted from RingFilament::source.
struct CircleSpectrum {
  CircleSpectrum(const SourceRing& sources, const RingFilament& seen);

  /// For m = 1 … N/2, with k = N − 2m.
  struct Harmonic {
    Point factor;  ///< X_m / t^m, and X_{N−m} is the conjugate of X_m
    Point phase;   ///< e^{−imχ/N}
    double a_k;    ///< a^k
    double f_k;    ///< f^k
  };

  SourceRing ring;
  RingFilament filament;
  double log_t;                     ///< t = f/a; accurate also where t is near 1
  Point gain;                       ///< g = 1 / (1 − F^N)
  SignedLog total{};                ///< X_0
  std::vector<Harmonic> harmonics;  ///< at index m − 1

  [[nodiscard]] SplitCurrents<double> currents() const;
  [[nodiscard]] double log_cond_eff() const;

 private:
  /// X_m is scaled by the largest power of t, whose logarithm this is.
  [[nodiscard]] double log_top_power() const;
};

}  // namespace mfsweep::physics::laplace
