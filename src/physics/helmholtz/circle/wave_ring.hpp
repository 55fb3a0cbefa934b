#pragma once

#include "physics/circle/ring.hpp"
#include "physics/helmholtz/circle/orders.hpp"
#include "physics/helmholtz/circle/wave_series.hpp"

/// Waves on a circle, mode by mode. By Graf's theorem, with X_n = Σ_l x_l e^{−2πi nl/N},
///
///     scattered(r, θ) = Σ s_|n| X_n W_|n|(kr) e^{inθ},     s_n = (i/4) J_n(kρ_aux),  W = H
///
/// outside a body, and in a cavity J and H change places. The wall's condition takes W, or x W′, at
/// kρ_cyl. So there A x = Σ a_|n| X_n e^{inθ} and likewise b = Σ b_n e^{inθ}, but for a common
/// factor, and collocation leaves Λ_m X_m = B_m for their sums over n ≡ m (mod N).
namespace mfsweep::physics::helmholtz {

/// How far to sum terms that fall like e^{−rate n} once n is past kρ_cyl.
struct Reach {
  Reach(int sources, double wall_argument, double rate);

  Index orders;
  bool is_whole;  ///< or else the terms fall too slowly, and are cut off
  double steps;   ///< of recurrences, that a sum of aliases may have taken past its own order
};

/// −ln of the ratio of the filament's radius and the wall's, whichever is less.
double filament_rate(double radius, Scale scale, const Filament& filament);

/// What filaments at one distance share.
struct WaveData {
  double size;  ///< Filament::size
  double rate;
  Reach reach;
  std::vector<Wide> terms{};         ///< b_n for φ = 0
  std::vector<Wide> to_potential{};  ///< W / x W′ on a Neumann wall
};

struct WaveModes {
  std::vector<Wide> currents{};  ///< X_m
  WaveSeries misses{};           ///< of A x − b
  double log10_cond_eff = no_value;
};

class WaveRing {
 public:
  WaveRing(const Scene& scene, const Method& method);

  [[nodiscard]] const Ring& ring() const { return ring_; }
  [[nodiscard]] const Reach& reach() const { return reach_; }
  [[nodiscard]] double wall_argument() const { return to_double(wall_argument_); }
  /// s_n.
  [[nodiscard]] const std::vector<Wide>& source_terms() const { return source_terms_; }
  /// W at k times a radius.
  [[nodiscard]] Orders scattered_orders(const Big& radius, Index count) const;

  [[nodiscard]] double log10_cond() const;
  /// Whether every singular value has kept its digits.
  [[nodiscard]] bool is_accurate() const { return accurate_; }

  [[nodiscard]] WaveData data_of(const Filament& filament) const;
  /// `noise` is the transform of what is added to b, in the units of B_m; or empty.
  [[nodiscard]] WaveModes solve(const WaveSeries& data, std::span<const Wide> noise) const;
  /// A x − b for any X_m, by subtraction.
  [[nodiscard]] WaveSeries misses_of(const WaveSeries& data, std::span<const Wide> currents) const;

 private:
  [[nodiscard]] std::vector<Wide> condition(Cylinder kind, Index count) const;

  Ring ring_;
  double k_;
  Scale filament_scale_;
  Cylinder scattered_kind_;
  Cylinder incident_kind_;
  Big wall_argument_;
  Reach reach_;
  std::vector<Wide> source_terms_;
  std::vector<Wide> wall_terms_;  ///< a_n
  std::vector<Wide> aliases_;     ///< Λ_m less its lead
  std::vector<Wide> gains_;       ///< X_m / B_m
  std::vector<Wide> losses_;      ///< the share of each B_m that Tikhonov's method gives up, if any
  double log_least_ = HUGE_VAL;
  double log_largest_ = -HUGE_VAL;
  bool accurate_;
};

}  // namespace mfsweep::physics::helmholtz
