#pragma once

#include "physics/helmholtz/circle/wave_ring.hpp"

// Each fills its part of a cell from the X_m, and returns whether that is good to 1e-9. `steps` is
// as for WaveSeries::largest.
namespace mfsweep::physics::helmholtz {

/// The reference is the series of the exact wave, from b's; or NaN without `data`.
bool add_ring_field(const Scene& scene, Index filament, const WaveRing& system,
                    const WaveSeries* data, std::span<const Wide> currents, double steps,
                    CellResult& cell);

bool add_ring_far_field(const Scene& scene, Index filament, const WaveRing& system,
                        std::span<const Wide> currents, double steps, CellResult& cell);

}  // namespace mfsweep::physics::helmholtz
