#pragma once

#include "formula/formula.hpp"

namespace mfsweep::formula {

/// Evaluates with more and more bits until the error is small. It starts from the bits that last
/// sufficed, as neighbouring points need about as many.
class RisingPrecision {
 public:
  explicit RisingPrecision(long bits) : bits_(bits) {}

  /// The first result of `evaluate` whose error is at most `share` of its size, or at most `floor`.
  /// If there is none, it is the result with the most bits.
  template <class Evaluate>
  Value operator()(const Evaluate& evaluate, double share, Magnitude floor = {}) {
    for (long bits = bits_;; bits *= 2) {
      const BigPrecision precision(bits);
      Value result = evaluate();
      if (result.is_finite() && result.error <= larger(result.size() * share, floor)) {
        bits_ = bits;
        return result;
      }
      if (bits >= most_bits) return result;
    }
  }

 private:
  static constexpr long most_bits = 3000;
  long bits_;
};

}  // namespace mfsweep::formula
