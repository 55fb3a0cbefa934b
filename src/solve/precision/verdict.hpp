#pragma once

#include "numeric/arithmetic/magnitude.hpp"

namespace mfsweep::solve {

/// A computed size, and a bound on its error. Both are 0 only for a size that is exactly 0.
struct Estimate {
  Magnitude value;
  Magnitude bound;

  [[nodiscard]] bool is_exactly_zero() const { return value.is_zero() && bound.is_zero(); }
  friend Estimate operator*(const Estimate& a, Magnitude b) { return {a.value * b, a.bound * b}; }
};

/// Whether some estimates are accurate enough, and if not, how many more digits they need.
class Verdict {
 public:
  /// The error must be at most `fraction` of the value.
  void require_relative(const Estimate& estimate, double fraction);
  /// The same once the value is raised to `floor`. The value also has the error `fixed`, which more
  /// digits do not lower. `expected` is a guess at the value, for when it is lost in its error.
  void require_floored(const Estimate& estimate, double fraction, Magnitude floor,
                       Magnitude expected = {}, Magnitude fixed = {});
  void require(const Verdict& other);
  /// Fails, with no hint of how many digits would help.
  void reject() { fall_short({}, {}, true); }

  [[nodiscard]] bool ok() const { return ok_; }
  /// Fewer further digits than these cannot suffice.
  [[nodiscard]] double least_digits() const { return least_digits_; }
  [[nodiscard]] double wanted_digits() const { return wanted_digits_; }
  /// True if a value is lost in its error, so that wanted_digits is only a guess.
  [[nodiscard]] bool is_guess() const { return is_guess_; }

 private:
  /// The error must fall by the factor `least`, and should fall by `wanted`.
  void fall_short(Magnitude least, Magnitude wanted, bool is_guess);

  bool ok_ = true;
  bool is_guess_ = false;
  double least_digits_ = 0;
  double wanted_digits_ = 0;
};

}  // namespace mfsweep::solve

namespace mfsweep {
using solve::Estimate;
}
