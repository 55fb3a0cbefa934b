#pragma once

#include "numeric/arithmetic/complex.hpp"

// Single values from Arb, to Big's precision. They take tens of microseconds or more.
namespace mfsweep::numeric {

/// H_n(x) = J_n(x) + i Y_n(x), each part to its own last place. NaN unless 0 < x < ∞.
Complex<Big> hankel(long order, const Big& x);

Big euler_gamma();

/// exp(ix).
Complex<Big> unit_phase(const Big& x);

}  // namespace mfsweep::numeric
