#pragma once

#include <optional>

#include "geometry/placement/critical.hpp"
#include "job/job.hpp"

namespace mfsweep::job {

/// `critical_aux` and `critical_depth` of one shape of a job. They are NaN unless a theory gives
/// them under each of the job's walls. That takes a single smooth body and no formulas, and with a
/// penetrable or an impedance wall a circle. They are then those of the ring that serves the main
/// region, for a filament in that region.
class CriticalSize {
 public:
  CriticalSize(const Job& job, const Shape& shape);

  [[nodiscard]] geometry::Critical operator()(Placement placement, const Filament& filament) const;

 private:
  geometry::Boundary wall_;
  std::optional<geometry::CriticalAux> about_own_origin_;
};

}  // namespace mfsweep::job
