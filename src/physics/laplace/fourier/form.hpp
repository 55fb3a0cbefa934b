#pragma once

#include "physics/fourier_form.hpp"

namespace mfsweep::physics::laplace::fourier {

/// For sources on the boundary's continuation.
extern const FourierMethod method_of_modes;

}  // namespace mfsweep::physics::laplace::fourier
