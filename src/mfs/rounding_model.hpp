#pragma once

#include <array>

#include "numeric/rows.hpp"

// How large rounding errors are, and what they do to a result. docs/accuracy.md gives the argument.
namespace mfsweep {

/// A system is also solved for this many rows of white noise, to measure its response.
inline constexpr Index noise_rows = 8;

/// The noise that rounding adds to a cell's equations: the size of an entry of δb − δA x, and for
/// least squares that of δAᵀ r, which acts through (AᵀA)⁻¹.
using WhiteNoise = std::array<Magnitude, 2>;

/// A result's response to white noise of size 1, for each kind of WhiteNoise.
class NoiseResponse {
 public:
  /// From the results for the rows of noise, which start at `first`.
  NoiseResponse(std::span<const RowSize> sizes, Index first,
                Magnitude RowSize::*size = &RowSize::largest);

  /// A bound on the result's error.
  [[nodiscard]] Magnitude operator()(const WhiteNoise& noise) const;

 private:
  WhiteNoise typical_{};
};

/// The rounding errors in a sum over sources at the worst of some targets, in units of roundoff.
class SumNoise {
 public:
  struct Scales {
    double extent = 0;        ///< a point's rounding error: target's plus source's
    double normal_error = 0;  ///< a normal's
    double origin_gap = 0;    ///< from the targets, if each source is paired with the origin
  };
  SumNoise(View<const double> targets, View<const double> sources, const Scales& scales);

  /// The 2-norm of the errors in one row of the flux matrix.
  [[nodiscard]] Magnitude flux_row() const { return flux_row_; }
  /// In Σ x_l flux_l.
  [[nodiscard]] Magnitude flux(const RowSize& x) const;
  /// In Σ x_l (ln r_l² + constant). `partial_sum` bounds the sums of x's leading entries.
  [[nodiscard]] Magnitude log_sum(const RowSize& x, Magnitude partial_sum, double constant) const;

 private:
  double count_;
  Magnitude inverse_distances_;  ///< √(Σ 1/r²)
  Magnitude shift_;
  Magnitude flux_row_;
  double largest_log_;
};

/// The rung's roundoff; but 1 where limbs run out of exponent for lengths of this size.
Magnitude roundoff_at(const Rung& rung, double length);

}  // namespace mfsweep
