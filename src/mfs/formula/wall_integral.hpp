#pragma once

#include <functional>
#include <optional>

#include "mfs/formula/wall_formula.hpp"

namespace mfsweep::mfs {

/// A function of t, with the period 2π, whose integral should be 0.
struct Integrand {
  struct Sample {
    Point value;
    double size = 0;   ///< the sum of the sizes of its terms
    double error = 0;  ///< not finite if there is no value
  };

  std::function<Sample(double t)> at;
  /// True if it has no pole over this range of t, nor one so near that samples could miss the peak.
  std::function<bool(double middle, double width)> is_bounded;
  double waves = 0;  ///< roughly, the oscillations in a period that are known beforehand
  double tolerance = formula_tolerance;  ///< as a share of the integral of `size`
};

struct NonzeroIntegral {
  Point value;
  std::optional<double> jump;  ///< a t at which the integrand seems to jump or to have a kink
};

/// The integral, if it is surely not 0. In any doubt there is none.
std::optional<NonzeroIntegral> nonzero_integral(const Integrand& integrand);

}  // namespace mfsweep::mfs
