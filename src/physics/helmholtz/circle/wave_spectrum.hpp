#pragma once

#include "physics/scene.hpp"
#include "physics/spectrum.hpp"

namespace mfsweep::physics::helmholtz {

/// The series of a ring a few spacings from the wall take about a kilobyte for each source.
inline constexpr int most_ring_sources = 1 << 18;

/// A cell is `roundoff` where terms cancel by chance, where doubles cannot give the field, and
/// where the ring or the filament is so near the wall that its series is cut off.
std::unique_ptr<Spectrum> wave_spectrum(const Scene& scene, const Method& method);

SpectrumCost wave_spectrum_cost(const Scene& scene, const Method& method);

}  // namespace mfsweep::physics::helmholtz
