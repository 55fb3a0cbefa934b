#pragma once

#include <compare>

#include "numeric/arithmetic/real.hpp"

namespace mfsweep::reference {

/// A parameter s of the wall whose equal steps crowd towards a filament. Both s and t are in turns:
///   s = x + strength cos(πx) asinh(sin(πx) / width),  with x = t − centre.
/// The nodes that a filament needs then grow as the logarithm of its gap. By default s is t.
struct Grading {
  double centre = 0;
  double width = 1;
  double strength = 0;

  /// A value of one parameter, s or t.
  template <class Real>
  struct Place {
    Real turns;
    Real slope;  ///< its derivative by the other parameter
  };

  [[nodiscard]] bool is_uniform() const { return strength == 0; }
  /// The result is from 0 to 1.
  [[nodiscard]] Big s_at(const Big& t) const;
  [[nodiscard]] Place<double> t_at(double s) const;
  /// To Big's precision.
  [[nodiscard]] Place<Big> t_at(const Big& s) const;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const Grading&) const = default;
};

}  // namespace mfsweep::reference
