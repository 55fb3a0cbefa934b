#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>

#include "mfs/formula/wall_formula.hpp"

namespace mfsweep::mfs {

/// A function of t from 0 to 2π, along one piece of a wall.
struct Integrand {
  struct Sample {
    Point value;
    double size = 0;   ///< the sum of the sizes of its terms
    double error = 0;  ///< not finite if there is no value
  };

  std::function<Sample(double t)> at;
  /// True if it has no pole over this range of t, nor one so near that samples could miss the peak.
  std::function<bool(double middle, double width)> is_bounded;
  double waves = 0;  ///< roughly, the oscillations that are known beforehand
  bool is_periodic = true;
};

struct NonzeroIntegral {
  Point value;
  std::optional<double> jump;  ///< a t at which the integrand seems to jump or to have a kink
  std::size_t part = 0;        ///< the index of the integrand with that jump
};

/// The sum of the integrals, if it is surely over `tolerance` times that of their sizes. In any
/// doubt there is none.
std::optional<NonzeroIntegral> nonzero_integral(std::span<const Integrand> parts, double tolerance);

/// A power of two near a size of any exponent.
Big scale_near(Magnitude size);

/// A Value over a scale, in double.
Integrand::Sample scaled_sample(const formula::Value& found, const Big& scale);

}  // namespace mfsweep::mfs
