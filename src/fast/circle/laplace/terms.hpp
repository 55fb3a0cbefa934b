#pragma once

#include "fast/circle/circulant.hpp"
#include "fast/circle/laplace/series.hpp"
#include "solve/system/cost.hpp"

// Laplace's terms for the circulant system, in the notation of filament.hpp. With the weight w_n =
// 1 on a Neumann wall and 1/n on a Dirichlet wall, they are
//
//     a_n = ± w_|n| a^|n|,     b_n = w_|n| F^n,     where F^−n stands for conj F^n.
//
// The sign is − on a Dirichlet wall. docs/developers/fast-paths.md gives the terms with n = 0.
namespace mfsweep::fast::circle {

class LaplaceCircle {
 public:
  using Entry = double;
  struct Data : ModalData {
    RingFilament filament;
  };

  LaplaceCircle(const Scene& scene, const Method& method);
  static solve::Cost cost(const Scene& scene, const Method& method);

  [[nodiscard]] const CirculantSystem& system() const { return system_; }
  /// Always, since the aliases are summed in closed form.
  static bool has_whole_series() { return true; }

  [[nodiscard]] Data data_of(Index filament) const;
  /// The B_0 of constant data that are as large as the largest |b| at the collocation points.
  [[nodiscard]] Wide largest_datum(const Data& data) const;
  /// Gives the judge the measures on the wall, the force and the field at points.
  void measure_field(const Data& data, const ModalSolution& solution, solve::Judge& judge) const;
  /// The same without the measures on the wall.
  void measure_at_points(const Data& data, const ModalSolution& solution,
                         solve::Judge& judge) const;

 private:
  /// The data must outlive it.
  [[nodiscard]] CircleSeries series_of(const Data& data, const ModalSolution& solution) const;
  /// The series of the potential's error. `datum(n)` is the data's coefficient that it is held
  /// against, and `constant` the mean of A x − b.
  template <class Datum>
  SeriesTerms series_terms(const RingFilament& filament, const ModalSolution& solution,
                           const Wide& constant, Datum datum) const;

  const Scene& scene_;
  SourceRing ring_;
  CirculantSystem system_;
};

}  // namespace mfsweep::fast::circle
