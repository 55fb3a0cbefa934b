#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "fast/circle/ring.hpp"
#include "fast/circle/wide.hpp"

/// The circle in the paper's terms. Let a = ρ_aux/ρ_cyl and f = ρ_cyl/ρ_fil, both inverted in a
/// cavity, F = f e^{−iφ} and X_n = Σ_l x_l e^{−2πi nl/N}. On the boundary, times ±ρ_cyl,
///
///     (A x)(θ) = Re Σ a^n X_n e^{inθ},     b(θ) = Re Σ F^n e^{inθ},     n = 1, 2, …
///
/// and the traditional exterior scheme adds X_0 to A x.
namespace mfsweep::fast::circle {

inline constexpr double full_turn = 2 * std::numbers::pi;

/// e^z − 1, to full relative accuracy.
Point complex_expm1(Point z);

/// All that the matrix depends on.
struct SourceRing : Ring {
  SourceRing(const Ring& ring, const Options& options, const Method& method);

  bool has_constant;  ///< true in the traditional exterior scheme, where X_0 adds a constant to A x
  bool invariant;
  double log_rho_aux;  ///< ln ρ_aux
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
  Point log_growth;                     ///< τ = ln(F/a), with all its digits also where it is tiny
  std::array<double, 2> chi_degrees{};  ///< their sum is exact
};

/// cos χ − f^N, the factor that decides the mean current on a Neumann wall.
Wide mean_current_factor(int n, const RingFilament& filament);

}  // namespace mfsweep::fast::circle
