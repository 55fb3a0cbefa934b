#pragma once

#include <vector>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/magnitude.hpp"

namespace mfsweep::numeric {

/// Above double, each step of `singular_values` takes those within so many decades of the largest.
inline constexpr double decades_per_step = 10;

/// All singular values of a finite matrix with rows ≥ cols, largest first. Each has an absolute
/// error of a few times √rows ‖A‖_F units of T's roundoff, and a relative one of about 1e-5 at
/// most.
template <Scalar T>
std::vector<Magnitude> singular_values(View<const T> a);

}  // namespace mfsweep::numeric
