#pragma once

#include <memory>

#include "physics/formulation.hpp"

namespace mfsweep::physics::helmholtz {

/// Point sources of waves, on either wall: the Formulation of the rung's complex numbers.
std::unique_ptr<AnyFormulation> wave_sources(const Scene& scene, const Method& method,
                                             const Rung& rung);

}  // namespace mfsweep::physics::helmholtz
