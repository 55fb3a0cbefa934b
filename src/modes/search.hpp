#pragma once

#include <memory>
#include <vector>

#include "modes/limits.hpp"

namespace mfsweep::modes {

/// The search finds each eigenvalue to well within this distance, in Cavity::unit.
inline constexpr double search_resolution = 2e-4;

struct Findings {
  std::vector<double> eigenvalues;  ///< in ascending order, each as often as its multiplicity
  /// Places that look like an eigenvalue, but could not be confirmed.
  std::vector<double> doubts;
};

/// Finds all eigenvalues from `first` to `last`, and perhaps some just beyond, with few sources.
/// Throws InputError if even those are past the limits.
Findings search(const std::shared_ptr<const PlannedScene>& planned, double first, double last,
                const Limits& limits);

}  // namespace mfsweep::modes
