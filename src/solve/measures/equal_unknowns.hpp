#pragma once

#include "model/scene.hpp"

// Symmetry can make a swing or a current exactly 0, which no number of digits would show.
namespace mfsweep::solve {

enum class EqualUnknowns {
  no,
  in_each_ring,    ///< so the swing is 0
  without_current  ///< the scattered field is a constant, so all currents are 0 too
};

/// `first` is the rung of the solve, on which most formulas show at once that they vary.
EqualUnknowns equal_unknowns(const Scene& scene, const Method& method, const Rung& first,
                             Index load);

}  // namespace mfsweep::solve
