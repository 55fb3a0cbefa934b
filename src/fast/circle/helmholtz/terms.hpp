#pragma once

#include "fast/circle/helmholtz/orders.hpp"
#include "fast/circle/helmholtz/series.hpp"
#include "fast/circle/ring.hpp"
#include "solve/system/cost.hpp"

/// Waves on a circle, mode by mode. By Graf's theorem, with X_n = Σ_l x_l e^{−2πi nl/N},
///
///     scattered(r, θ) = Σ s_|n| X_n W_|n|(kr) e^{inθ},     s_n = (i/4) J_n(kρ_aux),  W = H
///
/// outside a body, and in a cavity J and H change places. The wall's condition takes W, or x W′, at
/// kρ_cyl. That times s_n is the term a_n of the circulant system.
namespace mfsweep::fast::circle {

/// How far to sum terms that fall like e^{−rate n} once n is past kρ_cyl.
struct Reach {
  Reach(int sources, double wall_argument, double rate);

  Index orders;
  bool is_whole;  ///< or else the terms fall too slowly, and are cut off
  double steps;   ///< of recurrences, that a sum of aliases may have taken past its own order
};

class WaveCircle {
 public:
  using Entry = Complex<double>;
  struct Data : ModalData {
    WaveSeries series;  ///< b_n
  };

  WaveCircle(const Scene& scene, const Method& method);
  static solve::Cost cost(const Scene& scene, const Method& method);

  // These are as in LaplaceCircle. The last three need the data that were made last.
  [[nodiscard]] const CirculantSystem& system() const { return system_; }
  [[nodiscard]] bool has_whole_series() const { return reach_.is_whole; }
  [[nodiscard]] Data data_of(Index filament);
  [[nodiscard]] Wide largest_datum(const Data& data) const;
  void measure_field(const Data& data, const ModalSolution& solution, solve::Judge& judge) const;
  void measure_at_points(const Data& data, const ModalSolution& solution,
                         solve::Judge& judge) const;
  /// The scattering and extinction widths, for the data of a plane wave that were made last.
  void measure_widths(const Data& data, const ModalSolution& solution, solve::Judge& judge) const;

 private:
  /// What filaments at one distance share.
  struct Distance {
    double size;  ///< Filament::size
    double rate;  ///< its terms fall as e^{−rate n}
    Reach reach;
    std::vector<Wide> terms{};         ///< b_n for φ = 0
    std::vector<Wide> to_potential{};  ///< W / x W′ on a Neumann wall
  };

  [[nodiscard]] double wall_argument() const { return to_double(wall_argument_); }
  [[nodiscard]] Cylinder scattered_kind() const {
    return ring_.interior ? Cylinder::bessel : Cylinder::hankel;
  }
  [[nodiscard]] Cylinder incident_kind() const {
    return ring_.interior ? Cylinder::hankel : Cylinder::bessel;
  }
  /// A cylinder function at k times a radius.
  [[nodiscard]] Orders orders_at(Cylinder kind, const Big& radius, Index count) const;
  /// What the wall's condition takes of it.
  [[nodiscard]] std::vector<Wide> condition(Cylinder kind, Index count) const;
  [[nodiscard]] Distance distance_of(const Filament& filament) const;

  /// The series of A x − b.
  [[nodiscard]] WaveSeries misses_of(const Data& data, const ModalSolution& solution) const;
  [[nodiscard]] WaveSeries::RealSum extinction_by_misses(const Data& data,
                                                         const ModalSolution& solution,
                                                         const WaveSeries& forward,
                                                         const Wide& factor) const;
  [[nodiscard]] solve::WallEstimates wall_estimates(const Data& data,
                                                    const ModalSolution& solution) const;
  void measure_far_field(const Data& data, std::span<const Wide> unknowns,
                         solve::Judge& judge) const;

  const Scene& scene_;
  Ring ring_;
  Big wall_argument_;  ///< kρ_cyl
  Reach reach_;
  std::vector<Wide> source_terms_;  ///< s_n
  std::vector<Wide> wall_terms_;    ///< a_n
  CirculantSystem system_;
  std::optional<Distance> distance_;  ///< of the last filament, which the next one often shares
};

}  // namespace mfsweep::fast::circle
