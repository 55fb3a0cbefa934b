#pragma once

#include "fast/circle/laplace/series.hpp"
#include "solve/judge.hpp"

// The measures that come from a CircleSeries.
namespace mfsweep::fast::circle {

/// ln of the largest |b| at equal steps, in the units of the series. `first` is the angle from the
/// filament to one of them. With no probes it is that of the whole wall.
double log_largest_datum(const SourceRing& ring, const RingFilament& filament, double first,
                         int probes);

solve::WallEstimates wall_estimates(const CircleSeries& series, const Options& options);

/// Gives the judge the force and the field at points, if the scene asks for them.
void measure_answers(const Scene& scene, const CircleSeries& series, solve::Judge& judge);

}  // namespace mfsweep::fast::circle
