#pragma once

#include <vector>

#include "model/layout.hpp"
#include "solve/judge.hpp"

namespace mfsweep::fast::circle {

/// Solver::fft: the circulant system in plain double precision, as a user's own code would solve
/// it. It transforms the first column of A and each b, and uses no series.
template <Scalar T>
class PlainFft {
 public:
  PlainFft(const Scene& scene, const Method& method);

  /// In the units of the layout's rows. Nothing bounds their errors.
  [[nodiscard]] const solve::SingularEstimates& singular_values() const { return sigma_; }

  struct Solution {
    std::vector<Point> unknowns;
    Magnitude data_norm;  ///< of the transform of b
  };
  /// For a valid load, and a smallest singular value that is not 0.
  [[nodiscard]] Solution solve(Index load) const;

 private:
  const Scene scene_;  ///< a copy, so that its many nodes do not stay in the caller's cache
  model::Layout<T> layout_;
  std::vector<Point> eigenvalues_;
  solve::SingularEstimates sigma_{{HUGE_VAL, {}}, {}};
};

}  // namespace mfsweep::fast::circle
