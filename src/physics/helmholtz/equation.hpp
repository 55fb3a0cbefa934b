#pragma once

#include "physics/equation.hpp"

namespace mfsweep::physics::helmholtz {

/// Time-harmonic waves, with the factor e^{−iωt}: G(z) = (i/4) H0(k|z|).
const Equation& equation();

}  // namespace mfsweep::physics::helmholtz
