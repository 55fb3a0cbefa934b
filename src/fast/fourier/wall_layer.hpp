#pragma once

#include "fast/fourier/remainder.hpp"
#include "fast/fourier/wall_peaks.hpp"
#include "fast/fourier/wall_series.hpp"
#include "solve/judge.hpp"

// Sources on the wall itself have the same form, and need no N. They give a cavity's wall density,
// and the error that a residual stands for, which is then no difference of large numbers.
namespace mfsweep::fast::fourier {

/// Whether the data have terms from the wall density, which is constant for a conformal map.
bool has_wall_density(const Scene& scene);

/// Those on which that is found for a matrix with these.
inline Rings density_rings(const Rings& matrix) {
  return {matrix.row_depth, 0, true, matrix.aux_size};
}

/// 2πσ|z′| − 1, as terms of a Neumann wall's condition.
template <RealNumber Real>
std::shared_ptr<const WallFunction<Real>> wall_density(const Scene& scene, const Rings& rings,
                                                       const Decay& decay, const Rung& rung);

/// A filament's data, with the terms of a wall density if there is one.
template <RealNumber Real>
WallFunction<Real> with_density(WallFunction<Real> data, const WallFunction<Real>* density) {
  if (density == nullptr) return data;
  data.terms = density->terms;
  data.term_depth = density->term_depth;
  data.term_error = data.term_error + density->term_error;
  return data;
}

/// A log sum at the origin.
struct OriginValue {
  double value = 0;
  double error = 0;
};

/// What a filament's data are, whatever the matrix.
struct DataSummary {
  Estimate largest;       ///< as peaks_of gives it
  OriginValue at_origin;  ///< of the exact solution in a Dirichlet cavity
};

class WallLayer {
 public:
  /// That of its tables. It is over the largest if N sources could not pay for them.
  static Index grid(const Scene& scene, Index n);
  /// For an N that can. All give the same.
  static std::shared_ptr<const WallLayer> of(const Scene& scene, Index n);

  [[nodiscard]] Index reach() const { return reach_; }
  /// On a Neumann wall, an error δ in mode m of a flux gives at most this × δ/m in the log sum.
  [[nodiscard]] double gain() const { return gain_; }
  /// The error of the log sum on the wall, for a residual that has at least reach() modes. On a
  /// Neumann wall, the residual's own error is left to the caller.
  [[nodiscard]] WallModes error_of(const WallModes& residual) const;
  /// In a Dirichlet cavity: the solution that has these values on the wall.
  [[nodiscard]] OriginValue at_origin(const WallModes& values) const;
  /// Null if the data have too long a series.
  [[nodiscard]] std::shared_ptr<const std::optional<DataSummary>> summary(const Scene& scene,
                                                                          Index filament) const;

 private:
  WallLayer(const Scene& scene, Index n);
  void map_fluxes(const Remainder<double>& logs, const Remainder<double>& fluxes);

  bool exterior_;
  bool dirichlet_;
  Index reach_ = 0;
  double gain_ = 2;
  double error_ = 0;
  Matrix<double> log_of_flux_;  ///< on the packed low modes
  /// On a Dirichlet wall, the modes of the harmonic measure from infinity or from the origin.
  std::vector<Complex<double>> measure_;
  std::shared_ptr<const WallFunction<double>> density_;
};

/// The most modes of any series.
inline constexpr Index max_series_modes = 1 << 22;

}  // namespace mfsweep::fast::fourier
