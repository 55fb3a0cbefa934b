#pragma once

#include "physics/estimate.hpp"

namespace mfsweep::mfs {

using physics::Estimate;

/// Whether values are within the contract's bounds, and if not, how many more digits they need.
class Verdict {
 public:
  /// The error must be at most `fraction` of the value.
  void require_relative(const Estimate& estimate, double fraction);
  /// The value must be right to 0.02 decades once it is raised to `floor`, when it also has the
  /// error `fixed`, which more digits do not lower. `expected` is a guess at a value lost in noise.
  void require_floored(const Estimate& estimate, Magnitude floor, Magnitude expected,
                       Magnitude fixed = {});
  void require(const Verdict& other);

  [[nodiscard]] bool ok() const { return ok_; }
  /// Fewer further digits than these cannot suffice.
  [[nodiscard]] double least_digits() const { return least_digits_; }
  [[nodiscard]] double wanted_digits() const { return wanted_digits_; }
  /// Whether a value is lost in noise, so that wanted_digits is only a guess.
  [[nodiscard]] bool is_blind() const { return blind_; }

 private:
  void fall_short(Magnitude least, Magnitude wanted, bool blind);

  bool ok_ = true;
  bool blind_ = false;
  double least_digits_ = 0;
  double wanted_digits_ = 0;
};

}  // namespace mfsweep::mfs
