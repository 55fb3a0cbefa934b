#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "modes/trial_space.hpp"

namespace mfsweep::modes {

/// What the work on one eigenvalue may take.
struct Limits {
  int max_digits = 600;
  double max_minutes = 60;
  std::size_t bytes = 0;

  /// Why a few steps with these points and this arithmetic cannot be taken, as a clause for the
  /// user.
  [[nodiscard]] std::optional<std::string> obstacle(const Scene& scene,
                                                    const solve::PlannedPoints& points,
                                                    const Rung& rung) const;
};

}  // namespace mfsweep::modes
