#pragma once

#include <array>
#include <span>

#include "numeric/linalg/rows.hpp"

// What rounding errors do to a result. To first order they act as noise in the equations, so a
// system is also solved for random vectors, which then go through the same formulas as the
// currents. docs/developers/precision.md gives the argument.
namespace mfsweep::solve {

/// The number of random vectors for each kind of noise.
inline constexpr Index noise_rows = 8;

/// The level of each kind of noise that a system has, in the order of
/// FactoredMatrix::noise_currents. The rest are 0.
using NoiseLevels = std::array<Magnitude, 3>;

/// How strongly one result responds to each kind of noise.
class NoiseResponse {
 public:
  /// `sizes` are those of the result, from index `first` on for the random vectors.
  NoiseResponse(std::span<const RowSize> sizes, Index first,
                Magnitude RowSize::*size = &RowSize::largest);

  /// A bound on the result's error.
  [[nodiscard]] Magnitude operator()(const NoiseLevels& noise) const;

 private:
  NoiseLevels typical_{};  ///< the root-mean-square response to noise of level 1
};

}  // namespace mfsweep::solve
