#pragma once

#include <span>
#include <vector>

#include "numeric/arithmetic/matrix.hpp"

// Rayleigh and Ritz's method on some real solutions of −Δu = λu, by integrals over the walls alone.
namespace mfsweep::modes {

/// Functions × nodes matrices. Slopes are along the normal that points out of the cavity.
struct Traces {
  Matrix<double> values;
  Matrix<double> slopes;
  // The derivatives of those two by λ, with the currents held fixed.
  Matrix<double> value_rates;
  Matrix<double> slope_rates;
};

/// A node of a rule for integrals over the walls.
struct WallNode {
  Index segment = 0;
  double s = 0;
  double weight = 0;
  bool is_dirichlet = true;
  /// Takes the residual of the wall's condition to a potential: 1, or for a slope a length.
  double to_potential = 1;
};

struct RitzPairs {
  std::vector<double> shifts;   ///< the Ritz values less λ, in ascending order
  Matrix<double> combinations;  ///< pairs × functions; they have unit norm, and are orthogonal
};

/// The functions need not be independent. It leaves out the directions among them whose squared
/// norm is under `least_mass`, or far under the largest.
RitzPairs ritz_pairs(const Traces& traces, std::span<const WallNode> nodes, double least_mass);

/// The `count` pairs with the smallest shifts; none if there are fewer.
RitzPairs nearest_pairs(const RitzPairs& pairs, Index count);

}  // namespace mfsweep::modes
